package io.logreel.remote.push;

import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteFile;
import java.io.IOException;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Moves the bytes of packs that are small or mostly unused into the new packs, so that a version needs few. */
final class PackMerger {
    private PackMerger() {}

    /** @param erasing whether every pack that has unused bytes of logs must go, since those may be an erased record's */
    static void run(Upload upload, Recipients recipients, boolean erasing) throws IOException {
        move(upload, choose(upload, recipients, erasing));
    }

    /** Sends again what files have in these packs, as far as its very bytes can be had. */
    static void move(Upload upload, Set<String> chosen) throws IOException {
        for (Map.Entry<String, RemoteFile> entry : upload.next().files().entrySet()) {
            RemoteFile file = entry.getValue();
            Extent first = file.extents().stream()
                    .filter(extent -> chosen.contains(extent.pack()))
                    .findFirst()
                    .orElse(null);
            if (first != null && upload.canResend(entry.getKey())) {
                PackWriter.Output out = upload.packs()
                        .output(
                                entry.getKey(),
                                upload.before().pack(first.pack()).kind());
                for (Extent extent : file.extents()) {
                    if (chosen.contains(extent.pack())) {
                        upload.resend(entry.getKey(), extent, out);
                    } else {
                        out.keep(extent);
                    }
                }
                entry.setValue(new RemoteFile(file.check(), out.extents()));
            }
        }
    }

    /** Whether it may hold records that no file has any more. */
    static boolean hasUnusedRecords(Pack pack, Map<String, Long> used) {
        return pack.kind() == Pack.Kind.RECORDS && used.getOrDefault(pack.name(), 0L) < pack.size();
    }

    private static Set<String> choose(Upload upload, Recipients recipients, boolean erasing) {
        Map<String, Long> used = upload.next().usedBytes();
        Set<String> fixed = new HashSet<>();
        upload.next().files().forEach((key, file) -> {
            if (!upload.canResend(key)) {
                file.extents().forEach(extent -> fixed.add(extent.pack()));
            }
        });
        Set<String> chosen = new HashSet<>();
        Map<Pack.Kind, Long> merged = new EnumMap<>(Pack.Kind.class);
        int packSize = upload.packs().packSize();
        String keys = recipients.id();
        for (Pack pack : upload.before().packs().values().stream()
                .filter(pack -> used.containsKey(pack.name()))
                .sorted(Comparator.comparingLong(pack -> used.getOrDefault(pack.name(), 0L)))
                .toList()) {
            long bytes = used.getOrDefault(pack.name(), 0L);
            long soFar = merged.getOrDefault(pack.kind(), (long) upload.packs().openBytes(pack.kind()));
            // Only with others of about its size, so that a byte is sent again a logarithmic number of times.
            boolean small = bytes < packSize / 2 && bytes <= 2 * soFar && soFar < packSize;
            if (((small || bytes < pack.size() / 2) && !fixed.contains(pack.name()))
                    || !pack.recipients().equals(keys)
                    || (erasing && hasUnusedRecords(pack, used))) {
                chosen.add(pack.name());
                merged.put(pack.kind(), soFar + (fixed.contains(pack.name()) ? 0 : bytes));
            }
        }
        return chosen;
    }
}
