/** From consumed records to the archive, exactly once, with checkpoints. */
@NullMarked
package io.logreel.core.backup;

import org.jspecify.annotations.NullMarked;
