/** The one door to the file system, so that tests can cut the power behind it. */
@NullMarked
package io.logreel.storage.internal.disk;

import org.jspecify.annotations.NullMarked;
