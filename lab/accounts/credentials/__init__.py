"""How people prove who they are: sign-ins, password links, two-step codes, tokens, lock-out."""
