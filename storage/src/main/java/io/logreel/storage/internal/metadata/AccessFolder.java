package io.logreel.storage.internal.metadata;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.ClusterAccess;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** ACLs, quotas and SCRAM users, in a JSON file for each change that is named by its time: {@code access/1772366400000.json}. */
public record AccessFolder(ArchiveFolder archive) {
    public static final String NAME = "access";

    public Path file(long time) {
        return history().file(time);
    }

    public NavigableSet<Long> times() throws IOException {
        return history().times();
    }

    public List<CommittedFile> committedFiles() throws IOException {
        return history().committedFiles();
    }

    /** Empty if it has been thinned out since it was listed. */
    public Optional<ClusterAccess> read(long time) throws IOException {
        JsonFile json = history().read(time).orElse(null);
        try {
            return json == null
                    ? Optional.empty()
                    : Optional.of(new ClusterAccess(
                            json.text("clusterId"),
                            json.has("acls") ? Optional.of(aclsIn(json.object("acls"))) : Optional.empty(),
                            json.has("quotas") ? Optional.of(quotasIn(json.object("quotas"))) : Optional.empty(),
                            json.has("scramUsers")
                                    ? Optional.of(textsIn(json.object("scramUsers")))
                                    : Optional.empty()));
        } catch (NumberFormatException e) {
            throw requireNonNull(json).damage("it holds an impossible value");
        }
    }

    public void add(long time, ClusterAccess access) throws IOException {
        Map<String, Object> fields = new TreeMap<>(Map.of("clusterId", access.clusterId()));
        access.acls()
                .ifPresent(acls -> fields.put(
                        "acls",
                        numbered(acls.stream()
                                .map(acl -> Map.of(
                                        "resourceType",
                                        acl.resourceType(),
                                        "patternType",
                                        acl.patternType(),
                                        "name",
                                        acl.name(),
                                        "principal",
                                        acl.principal(),
                                        "host",
                                        acl.host(),
                                        "operation",
                                        acl.operation(),
                                        "permission",
                                        acl.permission())))));
        access.quotas()
                .ifPresent(
                        quotas -> fields.put("quotas", numbered(quotas.stream().map(AccessFolder::fieldsOf))));
        access.scramUsers().ifPresent(users -> fields.put("scramUsers", new TreeMap<>(users)));
        try (Closeable lock = archive.lock(NAME)) {
            for (long surplus : HistoryFolder.surplus(history().add(time, fields))) {
                history().delete(surplus);
            }
        }
    }

    /** A type's default is an object without a name. */
    private static Map<String, ?> fieldsOf(ClusterAccess.Quota quota) {
        Map<String, Object> entity = new TreeMap<>();
        quota.entity()
                .forEach((type, name) -> entity.put(
                        type, name.map(given -> Map.of("name", given)).orElse(Map.of())));
        return Map.of("entity", entity, "key", quota.key(), "value", String.valueOf(quota.value()));
    }

    private static Map<Integer, Object> numbered(Stream<? extends Map<String, ?>> items) {
        Map<Integer, Object> fields = new TreeMap<>();
        items.forEach(item -> fields.put(fields.size(), new TreeMap<>(item)));
        return fields;
    }

    private static Set<ClusterAccess.Acl> aclsIn(JsonFile listed) throws DamageException {
        Set<ClusterAccess.Acl> acls = new HashSet<>();
        for (String number : listed.names()) {
            JsonFile acl = listed.object(number);
            acls.add(new ClusterAccess.Acl(
                    acl.text("resourceType"),
                    acl.text("patternType"),
                    acl.text("name"),
                    acl.text("principal"),
                    acl.text("host"),
                    acl.text("operation"),
                    acl.text("permission")));
        }
        return acls;
    }

    private static Set<ClusterAccess.Quota> quotasIn(JsonFile listed) throws DamageException {
        Set<ClusterAccess.Quota> quotas = new HashSet<>();
        for (String number : listed.names()) {
            JsonFile quota = listed.object(number);
            Map<String, Optional<String>> entity = new TreeMap<>();
            for (String type : quota.object("entity").names()) {
                entity.put(
                        type,
                        Optional.ofNullable(quota.object("entity").object(type).textOrNull("name")));
            }
            quotas.add(new ClusterAccess.Quota(entity, quota.text("key"), Double.parseDouble(quota.text("value"))));
        }
        return quotas;
    }

    private static Map<String, String> textsIn(JsonFile json) throws DamageException {
        Map<String, String> texts = new TreeMap<>();
        for (String name : json.names()) {
            texts.put(name, json.text(name));
        }
        return texts;
    }

    private HistoryFolder history() {
        return new HistoryFolder(archive, archive.path().resolve(NAME));
    }
}
