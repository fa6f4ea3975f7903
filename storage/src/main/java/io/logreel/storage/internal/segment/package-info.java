/** One segment: its log, its header and the files derived from the log. */
@NullMarked
package io.logreel.storage.internal.segment;

import org.jspecify.annotations.NullMarked;
