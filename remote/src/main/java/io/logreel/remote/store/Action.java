package io.logreel.remote.store;

import java.util.Locale;

/** What a request does in a bucket. */
enum Action {
    READ("s3:GetObject"),
    WRITE("s3:PutObject"),
    LIST("s3:ListBucket"),
    DELETE("s3:DeleteObject");

    private final String right;

    Action(String right) {
        this.right = right;
    }

    /** As a bucket's policy names it. */
    String right() {
        return right;
    }

    String verb() {
        return name().toLowerCase(Locale.ROOT);
    }
}
