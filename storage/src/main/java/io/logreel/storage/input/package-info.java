/** Reads the text files that people save, in any usual encoding and with any line ends. For all modules; not part of the storage API. */
@NullMarked
package io.logreel.storage.input;

import org.jspecify.annotations.NullMarked;
