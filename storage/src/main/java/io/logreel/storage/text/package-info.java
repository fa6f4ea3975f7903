/** Users' text, for all modules: reading their files in any usual encoding, and quoting it safely. Not part of the storage API. */
@NullMarked
package io.logreel.storage.text;

import org.jspecify.annotations.NullMarked;
