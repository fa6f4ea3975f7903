/** What writers know of where an archive is kept: in their folder, or somewhere else. Not a part of the API. */
@NullMarked
package io.logreel.storage.home;

import org.jspecify.annotations.NullMarked;
