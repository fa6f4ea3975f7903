package io.logreel.core.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.LeaderNotAvailableException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.junit.jupiter.api.Test;

/** What a real broker is hard to make do. The Admin client here gives whatever answer the test sets. */
class ClusterTest {
    private static final TopicPartition FIRST = new TopicPartition("orders", 0);
    private static final TopicPartition SECOND = new TopicPartition("orders", 1);

    @Test
    void aPartitionWithoutAnAnswerIsLeftOutAndADenialIsThrown() throws ClusterException {
        assertThat(failingOnSecond(new LeaderNotAvailableException("electing"))
                        .offsets()
                        .watermarks(List.of(FIRST, SECOND)))
                .containsOnly(Map.entry(FIRST, new Watermarks(7, 7, 7)));

        assertThatThrownBy(() -> failingOnSecond(new TopicAuthorizationException("denied"))
                        .offsets()
                        .watermarks(List.of(FIRST, SECOND)))
                .hasMessageContainingAll("orders-1", "lacks an ACL")
                .hasCauseInstanceOf(TopicAuthorizationException.class);
    }

    @Test
    void anErrorThatQuotesASecretHidesItAndIsStillRetriable() {
        ClusterException failure = ClientErrors.explain(
                Map.of("ssl.key.password", "hunter2"),
                "list its topics",
                new TimeoutException("no answer for hunter2"));

        StringWriter trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        assertThat(trace.toString()).contains("[hidden]").doesNotContain("hunter2");
        assertThat(failure.isRetriable()).isTrue();
        assertThat(failure.isTimeout()).isTrue();
    }

    @Test
    void aNewerCallThatFailsOrIsMissingIsNeverTakenForAnEmptyAnswer() {
        assertThatThrownBy(() -> NewerApi.call(Optional.empty(), "get")).isInstanceOf(NoSuchElementException.class);
        assertThatThrownBy(() -> NewerApi.call("result", "valid")).hasMessageContaining("has no method valid");
    }

    private static Cluster failingOnSecond(KafkaException failure) throws ClusterException {
        KafkaFuture<ListOffsetsResult.ListOffsetsResultInfo> answer =
                KafkaFuture.completedFuture(new ListOffsetsResult.ListOffsetsResultInfo(7, -1, Optional.empty()));
        ListOffsetsResult result = new ListOffsetsResult(Map.of(FIRST, answer, SECOND, answer.thenApply(any -> {
            throw failure;
        })));
        return new Cluster(Map.of(), () -> (Admin) Proxy.newProxyInstance(
                Admin.class.getClassLoader(), new Class<?>[] {Admin.class}, (proxy, method, args) -> result));
    }
}
