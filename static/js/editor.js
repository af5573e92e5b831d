// The procedure editor.

import "./editor/applying.js";
import "./editor/buttons.js";
import "./editor/faults.js";
import "./editor/leaving.js";
import "./editor/offering.js";
import "./editor/texts.js";
