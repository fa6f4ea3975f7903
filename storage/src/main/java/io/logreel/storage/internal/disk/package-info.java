/** All access to the file system, behind an interface, so that tests can simulate power cuts. */
@NullMarked
package io.logreel.storage.internal.disk;

import org.jspecify.annotations.NullMarked;
