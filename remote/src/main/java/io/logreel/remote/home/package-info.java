/** Writers whose archive is the remote, and who share nothing else. */
@NullMarked
package io.logreel.remote.home;

import org.jspecify.annotations.NullMarked;
