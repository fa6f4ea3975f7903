package io.logreel.core.cluster;

import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.nio.file.NoSuchFileException;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.NetworkException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TimeoutException;

/** Words for a Kafka client's failures, without the secrets that its own messages can quote. */
final class ClientErrors {
    private static final Pattern SECRET_KEY =
            Pattern.compile(".*(password|secret|token|jaas|\\.key$|credential|user\\.info).*");

    private ClientErrors() {}

    static ClusterException explain(Map<String, String> properties, String action, Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null && !(root instanceof ApiException)) {
            root = root.getCause();
        }
        String said = root instanceof NoSuchFileException
                ? "there is no file " + root.getMessage()
                : Objects.requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
        // The JAAS parser quotes whichever word it stumbles on, and that may be any piece of a password.
        String reason = isFromJaasParser(root)
                ? "sasl.jaas.config is not valid. It needs a login module, 'required', quoted values and a final semicolon"
                : withoutSecrets(said, properties);
        String message = "Cannot %s (cluster at %s): %s.%s"
                .formatted(
                        action,
                        Printable.escape(properties.getOrDefault("bootstrap.servers", "")),
                        Sentences.clauseOf(Printable.escape(reason)),
                        advice(root));
        return new ClusterException(message, reason.equals(said) ? failure : withoutText(failure));
    }

    private static String advice(Throwable failure) {
        if (failure instanceof ClassNotFoundException
                || String.valueOf(failure.getMessage())
                        .matches(
                                "(?s).*(could not be found|cannot be found|No LoginModule found|[Uu]nable to find LoginModule).*")) {
            return " A class was not found. Name its jar in LOGREEL_CLASSPATH for the command, or put it on the worker's class path for a connector.";
        }
        if (failure instanceof TimeoutException) {
            return " Check the address, that the brokers are up, and that security.protocol matches their listener.";
        }
        if (failure instanceof AuthenticationException) {
            return " Check the client's TLS and SASL settings.";
        }
        return failure instanceof AuthorizationException ? " The client's user lacks an ACL for this." : "";
    }

    private static boolean isFromJaasParser(Throwable failure) {
        return Stream.of(failure.getStackTrace())
                .anyMatch(frame -> frame.getClassName().endsWith(".JaasConfig"));
    }

    private static String withoutSecrets(String message, Map<String, String> properties) {
        String clean = message;
        for (Map.Entry<String, String> property : properties.entrySet()) {
            if (SECRET_KEY.matcher(property.getKey()).matches()
                    && !property.getValue().isBlank()) {
                clean = clean.replace(property.getValue().strip(), "[hidden]");
            }
        }
        return clean;
    }

    /** Stands in for a failure whose message has a secret. Callers still need to know whether to try again. */
    private static KafkaException withoutText(Throwable failure) {
        String name = failure.getClass().getName();
        KafkaException copy = failure instanceof TimeoutException
                ? new TimeoutException(name)
                : failure instanceof RetriableException ? new NetworkException(name) : new KafkaException(name);
        copy.setStackTrace(failure.getStackTrace());
        return copy;
    }
}
