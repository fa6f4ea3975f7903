package io.logreel.storage.model;

/** A value that a user gave cannot be used. The message says why. Any other illegal argument is a program's mistake. */
public class InvalidInputException extends IllegalArgumentException {
    public InvalidInputException(String message) {
        super(message);
    }

    public InvalidInputException(String message, Throwable cause) {
        super(message, cause);
    }
}
