/** Quotes users' text safely in messages. For all modules; not part of the storage API. */
@NullMarked
package io.logreel.storage.text;

import org.jspecify.annotations.NullMarked;
