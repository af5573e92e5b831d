"""Monte Carlo jobs and their workers, and the calculator for budgets and curves."""
