/** The values and errors of the storage API. */
@NullMarked
package io.logreel.storage.model;

import org.jspecify.annotations.NullMarked;
