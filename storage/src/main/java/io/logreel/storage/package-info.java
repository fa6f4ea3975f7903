/**
 * Logreel's archive on disk. Start at {@link io.logreel.storage.Archive}.
 *
 * <p>This package and {@code model} are the public API. Everything under {@code internal} may change in any release.
 */
@NullMarked
package io.logreel.storage;

import org.jspecify.annotations.NullMarked;
