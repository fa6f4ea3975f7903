/** The implementation of the storage API. Nothing here or in the packages below is kept stable between releases. */
@NullMarked
package io.logreel.storage.internal;

import org.jspecify.annotations.NullMarked;
