/** A partition as a chain of segments: finding it, walking it, rolling it and recovering it. */
@NullMarked
package io.logreel.storage.internal.partition;

import org.jspecify.annotations.NullMarked;
