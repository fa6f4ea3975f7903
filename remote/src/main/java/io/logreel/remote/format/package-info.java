/** The objects of a remote: manifests, packs and their encryption. */
@NullMarked
package io.logreel.remote.format;

import org.jspecify.annotations.NullMarked;
