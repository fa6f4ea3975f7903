/** From consumed records to the archive, exactly once, for the sink and for {@code backup}. */
@NullMarked
package io.logreel.core.backup;

import org.jspecify.annotations.NullMarked;
