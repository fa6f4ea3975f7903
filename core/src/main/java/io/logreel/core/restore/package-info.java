/** What follows a replay: comparing topics with the archive, and giving groups and topics their offsets and configs. */
@NullMarked
package io.logreel.core.restore;

import org.jspecify.annotations.NullMarked;
