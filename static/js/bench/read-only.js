// A worksheet that can no longer be typed in lists what any page of this browser had not saved.

import { allCopies } from "./copies.js";
import { listStrays } from "./strays.js";

const list = () => listStrays(allCopies());
addEventListener("storage", list);
list();
