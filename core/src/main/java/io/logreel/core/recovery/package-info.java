/** What follows a replay: comparing topics with the archive, and giving groups and topics their offsets and configs. */
@NullMarked
package io.logreel.core.recovery;

import org.jspecify.annotations.NullMarked;
