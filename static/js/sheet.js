// Makes every table of inputs behave like a spreadsheet.

import "./sheet/moving.js";
import "./sheet/pasting.js";
import "./sheet/rows.js";
