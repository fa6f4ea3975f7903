package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.HeldRequest;
import io.logreel.examples.local.KafkaProxy;
import io.logreel.examples.local.Message;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Restores that take longer than {@code delivery.timeout.ms} between two writes, and are not stuck. */
@Tag("long")
class SlowRestoresIT extends RestoreScenario {
    private KafkaProxy proxy;

    @BeforeEach
    void findProxy() throws IOException {
        proxy = Shared.proxy();
    }

    @AfterEach
    void resetProxy() throws IOException {
        Shared.proxy().reset();
    }

    @Test
    void aPacedRestoreGetsOverAFailureAfterALongPause() throws Exception {
        List<Message> apart = List.of(
                Message.of(0, NOW - 60_000, bytes("key-0"), bytes("a")),
                Message.of(0, NOW - 53_000, bytes("key-1"), bytes("b")));
        archiveInSmallBatches(apart);
        HeldRequest second = proxy.hold(withRecord(1));
        Path config = properties("delivery.timeout.ms=5000");
        CompletableFuture<Run> restore = CompletableFuture.supplyAsync(
                () -> inProcess(proxy.bootstrapServers(), "restore", "--pace", "1", "--command-config", config));
        await().until(() -> second.hasArrived() || restore.isDone());
        second.cutClient();

        assertRestored(restore.get(), apart);
    }

    @Test
    void anAppendReadsOnUnderAFetchQuota() throws IOException {
        archiveInSmallBatches(IntStream.range(0, 4000)
                .mapToObj(i -> Message.of(0, NOW + i, bytes("key-" + i), new byte[1000]))
                .toList());
        kafka.createTopic(topic, 1, KEPT);
        Clients.get(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(
                        new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, topic)),
                        List.of(new ClientQuotaAlteration.Op("consumer_byte_rate", 100_000.0)))))
                .all());
        proxy.before(withRecord(0), () -> kafka.send(topic, messages("live", 5000, 5001, 1)));
        Path config = properties("delivery.timeout.ms=15000\nbatch.size=100000\nclient.id=" + topic);

        assertProven(inProcess(proxy.bootstrapServers(), "restore", "--append", "--command-config", config));
        assertThat(written(topic)).isEqualTo(4001);
    }
}
