package io.logreel.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The relay answers as S3 does under a policy, since S3Proxy has none. */
class BucketRightsIT extends BucketScenario {
    @Test
    void aWriterThatMayListOnlyItsPrefixAndGets403ForMissingKeysPushes() throws IOException {
        deny("");

        push(0, 10);
        push(10, 20);

        assertRemoteHas(20);
    }

    @ParameterizedTest
    @CsvSource({"LIST,s3:ListBucket", "GET,s3:GetObject", "PUT,s3:PutObject"})
    void aMissingRightIsNamed(String kind, String right) {
        deny(kind);

        assertThatThrownBy(() -> {
                    push(0, 10);
                    push(10, 20);
                })
                .hasMessageContainingAll("403 AccessDenied", "this needs " + right);
    }

    /** Besides this kind of request, listings of other prefixes and reads of missing keys. */
    private void deny(String kind) {
        relay.handleWith((request, client) -> {
            boolean lists = request.is("GET", "list-type=");
            if ((lists ? kind.equals("LIST") : request.is(kind, ""))
                    || (lists && !request.target().contains("prefix=" + topic + "%2F"))) {
                refuse(client, "403 AccessDenied");
                return;
            }
            byte[] answer = request.forward();
            if (new String(answer, ISO_8859_1).startsWith(" 404 ", 8)) {
                refuse(client, "403 AccessDenied");
            } else {
                client.write(answer);
            }
        });
    }
}
