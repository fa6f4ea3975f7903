/** Immutable objects in a bucket or a folder. Nothing here knows what they hold. */
@NullMarked
package io.logreel.remote.store;

import org.jspecify.annotations.NullMarked;
