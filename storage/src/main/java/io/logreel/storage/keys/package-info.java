/** Finds each key's last record in a partition of any size. For all modules; not part of the storage API. */
@NullMarked
package io.logreel.storage.keys;

import org.jspecify.annotations.NullMarked;
