/** Makes what a purge or an erase has done to one of a remote's versions into the next, beside its writers. */
@NullMarked
package io.logreel.remote.change;

import org.jspecify.annotations.NullMarked;
