/** Reads the text files that people save, in any usual encoding and with any line ends. */
@NullMarked
package io.logreel.connect.text;

import org.jspecify.annotations.NullMarked;
