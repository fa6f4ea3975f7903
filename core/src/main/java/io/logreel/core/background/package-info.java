/** Work that is repeated on a thread of its own, and the logging of its failures. */
@NullMarked
package io.logreel.core.background;

import org.jspecify.annotations.NullMarked;
