/** From consumed records to the archive, exactly once. Knows nothing of Connect. */
@NullMarked
package io.logreel.connect.backup;

import org.jspecify.annotations.NullMarked;
