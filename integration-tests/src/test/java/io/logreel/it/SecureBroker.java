package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.awaitility.Awaitility.await;

import io.logreel.core.Parse;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.ScramCredentialInfo;
import org.apache.kafka.clients.admin.ScramMechanism;
import org.apache.kafka.clients.admin.UserScramCredentialUpsertion;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/** A broker with ACLs. Anybody may do anything on its plain listener; on the other, users log in by SASL over TLS, or by a certificate. */
final class SecureBroker {
    static final String PASSWORD = "s3cret-w0rd";

    private final LocalBroker broker;
    private final Clients clients;
    private final Path store;
    private final TokenServer tokens = new TokenServer();
    private final String mutualAddress = Ports.HOST + ":" + Ports.free();
    private final String secureAddress = Ports.HOST + ":" + Ports.free();

    SecureBroker(Path folder) throws IOException {
        store = Files.createDirectories(folder).resolve("store.p12");
        makeCertificate(store, PASSWORD);
        Jvm.addClass(folder, FixedCleanupPolicy.class);
        Map<String, String> settings = new HashMap<>(Map.of(
                "listeners",
                "SASL_SSL://" + secureAddress + ",SSL://" + mutualAddress,
                "sasl.enabled.mechanisms",
                "PLAIN,SCRAM-SHA-256,OAUTHBEARER",
                "listener.name.sasl_ssl.plain.sasl.jaas.config",
                "org.apache.kafka.common.security.plain.PlainLoginModule required user_worker=\"%1$s\" user_backup=\"%1$s\" user_restore=\"%1$s\" user_limited=\"%1$s\" user_admin=\"%1$s\";"
                        .formatted(PASSWORD),
                "ssl.keystore.location",
                store.toString(),
                "ssl.keystore.password",
                PASSWORD,
                "authorizer.class.name",
                "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
                "alter.config.policy.class.name",
                FixedCleanupPolicy.class.getName(),
                "auto.create.topics.enable",
                "true",
                "super.users",
                "User:ANONYMOUS;User:worker;User:admin;User:by-scram;User:by-oauth;User:CN=localhost"));
        String keys = Files.writeString(folder.resolve("jwks.json"), tokens.publicKeys())
                .toUri()
                .toString();
        settings.putAll(Map.of(
                "listener.name.ssl.ssl.client.auth",
                "required",
                "ssl.truststore.location",
                store.toString(),
                "ssl.truststore.password",
                PASSWORD,
                "listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config",
                "org.apache.kafka.common.security.scram.ScramLoginModule required;",
                "listener.name.sasl_ssl.oauthbearer.sasl.jaas.config",
                "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required;",
                "listener.name.sasl_ssl.oauthbearer.sasl.server.callback.handler.class",
                "org.apache.kafka.common.security.oauthbearer.OAuthBearerValidatorCallbackHandler",
                "sasl.oauthbearer.jwks.endpoint.url",
                keys,
                "sasl.oauthbearer.expected.audience",
                TokenServer.AUDIENCE,
                "sasl.oauthbearer.expected.issuer",
                TokenServer.ISSUER));
        broker = LocalBroker.start(
                folder, Jvm.quick().withOptions("-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=" + keys), settings);
        clients = new Clients(broker.bootstrapServers());
    }

    /** A key store with a self-signed certificate for loopback, which serves as a trust store too. */
    static void makeCertificate(Path store, String password) throws IOException {
        Run.of(
                        Path.of(System.getProperty("java.home"), "bin", "keytool"),
                        "-genkeypair",
                        "-keyalg",
                        "EC",
                        "-dname",
                        "CN=localhost",
                        "-ext",
                        "san=ip:" + Ports.HOST,
                        "-keystore",
                        store,
                        "-storepass",
                        password)
                .expect(0);
    }

    String servers() {
        return broker.bootstrapServers();
    }

    Clients kafka() {
        return clients;
    }

    Map<String, String> login(String user, String password) {
        return Map.of(
                "bootstrap.servers",
                secureAddress,
                "security.protocol",
                "SASL_SSL",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"%s\" password=\"%s\";"
                        .formatted(user, password),
                "ssl.truststore.location",
                store.toString(),
                "ssl.truststore.password",
                PASSWORD);
    }

    /** @param kind scram, oauth or mutual-tls */
    Map<String, String> loginBy(String kind, String secret) {
        Map<String, String> login = new HashMap<>(login("", ""));
        login.putAll(
                switch (kind) {
                    case "scram" ->
                        Map.of(
                                "sasl.mechanism",
                                "SCRAM-SHA-256",
                                "sasl.jaas.config",
                                "org.apache.kafka.common.security.scram.ScramLoginModule required username=\"by-scram\" password=\""
                                        + secret + "\";");
                    case "oauth" ->
                        Map.of(
                                "sasl.mechanism",
                                "OAUTHBEARER",
                                "sasl.oauthbearer.token.endpoint.url",
                                tokens.url(),
                                "sasl.login.callback.handler.class",
                                "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginCallbackHandler",
                                "sasl.jaas.config",
                                "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required clientId=\"by-oauth\" clientSecret=\""
                                        + secret + "\";");
                    default ->
                        Map.of(
                                "bootstrap.servers",
                                mutualAddress,
                                "security.protocol",
                                "SSL",
                                "ssl.keystore.location",
                                store.toString(),
                                "ssl.keystore.password",
                                secret);
                });
        return login;
    }

    void createScramUser(String name) throws IOException {
        Clients.get(clients.admin()
                .alterUserScramCredentials(List.of(new UserScramCredentialUpsertion(
                        name, new ScramCredentialInfo(ScramMechanism.SCRAM_SHA_256, 4096), PASSWORD)))
                .all());
        await().until(() -> Clients.get(
                        clients.admin().describeUserScramCredentials().users())
                .contains(name));
    }

    /** As a Windows editor would save it. */
    Path loginFile(Path folder, String user, String password) throws IOException {
        return Files.write(
                folder.resolve(user + ".properties"),
                login(user, password).entrySet().stream()
                        .map(entry -> entry.getKey() + " = " + entry.getValue() + " ")
                        .collect(Collectors.joining("\r\n", "\ufeff", ""))
                        .getBytes(UTF_16LE));
    }

    /** Grants just what the table in the docs lists in this column. */
    void grantAsDocumented(String user, int column) throws IOException {
        List<AclBinding> acls = new ArrayList<>();
        for (String row : Files.readAllLines(Checkout.home().resolve("docs/operations.md"))) {
            String[] cells = row.split("\\|");
            if (cells.length > column + 1 && cells[1].strip().matches("(Topic|Group):.*")) {
                for (String operation : Parse.list(cells[column + 1])) {
                    acls.add(acl(
                            user,
                            ResourceType.fromString(cells[1].strip().split(":")[0]),
                            "*",
                            AclOperation.fromString(operation.replaceAll("(?<=.)([A-Z])", "_$1")),
                            AclPermissionType.ALLOW));
                }
            }
        }
        create(acls);
    }

    void deny(String user, ResourceType type, String name, AclOperation operation) throws IOException {
        create(List.of(acl(user, type, name, operation, AclPermissionType.DENY)));
    }

    void create(List<AclBinding> acls) throws IOException {
        Clients.get(clients.admin().createAcls(acls).all());
        await().until(() -> Clients.get(
                        clients.admin().describeAcls(AclBindingFilter.ANY).values())
                .containsAll(acls));
    }

    static AclBinding acl(
            String user, ResourceType type, String name, AclOperation operation, AclPermissionType permission) {
        return new AclBinding(
                new ResourcePattern(type, name, PatternType.LITERAL),
                new AccessControlEntry("User:" + user, "*", operation, permission));
    }
}
