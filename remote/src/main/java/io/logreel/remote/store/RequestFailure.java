package io.logreel.remote.store;

import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.util.Objects;
import java.util.Set;
import javax.xml.stream.XMLStreamException;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.ApiCallAttemptTimeoutException;

/** What one attempt's exception means, by its type, its status and its error code. */
record RequestFailure(RuntimeException exception) {
    private static final Set<String> EXPIRED = Set.of("ExpiredToken", "TokenRefreshRequired", "InvalidToken");
    private static final Set<String> CONFLICTS = Set.of("ConditionalRequestConflict", "OperationAborted");
    private static final Set<String> DAMAGED_UPLOAD =
            Set.of("XAmzContentSHA256Mismatch", "BadDigest", "IncompleteBody", "RequestTimeout");

    /** 0 if the server has not answered. */
    int status() {
        return exception instanceof AwsServiceException answer ? answer.statusCode() : 0;
    }

    boolean isMissingKey() {
        return status() == 404 && !code().equals("NoSuchBucket");
    }

    boolean hasExpiredCredentials() {
        return EXPIRED.contains(code());
    }

    boolean isUnreachable() {
        return root() instanceof ConnectException || root() instanceof UnknownHostException;
    }

    boolean isRetriable() {
        int status = status();
        if (status == 0) {
            return exception instanceof ApiCallAttemptTimeoutException
                    || root() instanceof IOException
                    // A listing that is cut short.
                    || root() instanceof XMLStreamException;
        }
        return (status >= 500 && status != 501)
                || status == 429
                || status == 408
                || hasExpiredCredentials()
                || CONFLICTS.contains(code())
                || DAMAGED_UPLOAD.contains(code());
    }

    /** Without the cause, and without the server's own words, which can repeat parts of the request. */
    RemoteException explain(Action action, String url, int attempts) {
        String reason = status() > 0
                ? ("the server answered " + status() + " " + code().replaceAll("(?s)[^A-Za-z0-9].*", "")).strip()
                : root().getClass().getSimpleName() + ": " + Sentences.clauseOf(root());
        String message = "Cannot %s %s%s: %s."
                .formatted(
                        action.verb(),
                        url,
                        attempts > 2 ? " in " + attempts + " attempts" : "",
                        Printable.escape(reason));
        if (code().equals("InvalidObjectState")) {
            return new ColdObjectException(
                    message + " It is in cold storage. Restore it with 'aws s3api restore-object', and try again.");
        }
        if (status() == 403) {
            return new ObjectStore.DeniedException(
                    message + " Check the credentials and the bucket's policy: this needs " + action.right() + ".");
        }
        if (isRetriable()) {
            return new UnavailableException(message);
        }
        return new RemoteException(message + (status() == 301 ? " The bucket is in another region." : ""));
    }

    private String code() {
        return exception instanceof AwsServiceException answer && answer.awsErrorDetails() != null
                ? Objects.requireNonNullElse(answer.awsErrorDetails().errorCode(), "")
                : "";
    }

    private Throwable root() {
        return rootOf(exception);
    }

    private static Throwable rootOf(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause == null ? failure : rootOf(cause);
    }
}
