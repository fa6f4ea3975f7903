package io.logreel.remote.home;

import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import java.util.stream.Stream;

/**
 * What a writer of a remote that is the archive encrypts to, and reads its state with.
 *
 * @param recipients with the identity's public keys among those for metadata
 */
public record WriterKeys(Recipients recipients, Identity identity) {
    /** @param records the keys that open everything */
    public static WriterKeys of(Recipients records, Identity identity) {
        return new WriterKeys(records.andForMetadata(identity.publicKeys()), identity);
    }

    /** With the other writers' keys too, which must open what this one adds, and what maintenance changes after it. */
    Recipients recipientsAfter(Recipients last) {
        return recipients.andForMetadata(Stream.concat(recipients.metadataKeys().stream(), last.metadataKeys().stream())
                .toList());
    }
}
