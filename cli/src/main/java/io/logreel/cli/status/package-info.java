/** Whether an archive is current, and what it holds over time: as text, as JSON and as a page. */
@NullMarked
package io.logreel.cli.status;

import org.jspecify.annotations.NullMarked;
