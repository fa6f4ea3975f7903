/** Opens a version of a remote as an archive. */
@NullMarked
package io.logreel.remote.read;

import org.jspecify.annotations.NullMarked;
