/** An archive's copy in a bucket or another folder. Start at {@link io.logreel.remote.Remote}. */
@NullMarked
package io.logreel.remote;

import org.jspecify.annotations.NullMarked;
