/** The small JSON files that describe an archive and its topics. */
@NullMarked
package io.logreel.storage.internal.metadata;

import org.jspecify.annotations.NullMarked;
