package io.logreel.avro;

import static java.util.Objects.requireNonNull;

/** Data or a schema is not valid, is past a limit, or does not fit. The message is a clause. */
public final class BadAvroException extends RuntimeException {
    public BadAvroException(String problem) {
        super(problem);
    }

    public String problem() {
        return requireNonNull(getMessage());
    }
}
