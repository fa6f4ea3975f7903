/** Background threads. For all modules; not part of the storage API. */
@NullMarked
package io.logreel.storage.threads;

import org.jspecify.annotations.NullMarked;
