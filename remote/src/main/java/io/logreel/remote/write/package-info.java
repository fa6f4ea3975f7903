/** What every writer of a remote does: it sends bytes in packs, folds history, and makes the next version. */
@NullMarked
package io.logreel.remote.write;

import org.jspecify.annotations.NullMarked;
