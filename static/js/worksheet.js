// The worksheet of a draft. Each module does one job:
//
//   cells.js        what a cell holds, and the marks on it
//   typing.js       the keys and clicks that enter a value
//   saving.js       sending entered values to the server, and trying again
//   copies.js       the browser's copy of each value that the server does not have yet
//   restoring.js    taking over the copies of a page that was closed or reloaded
//   strays.js       listing the copies that no cell can take
//   corrections.js  asking why a saved reading changes
//   results.js      keeping the results and the cells in step with the record
//   submitting.js   submitting what the page shows
//
// hints.js, which shows the server's remarks on the readings, is also loaded by a worksheet that is read-only.

import "./bench/typing.js";
import "./bench/corrections.js";
import "./bench/restoring.js";
import "./bench/submitting.js";
