package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import io.logreel.examples.local.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.Base64;
import java.util.concurrent.CompletableFuture;

/** An OAuth token endpoint on loopback, for one client's credentials. It ends with the JVM. */
final class TokenServer {
    static final String AUDIENCE = "kafka";
    static final String ISSUER = "tests";

    private final KeyPair keys;
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    TokenServer() throws IOException {
        try {
            keys = KeyPairGenerator.getInstance("RSA").generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
        server.createContext("/token", exchange -> {
            try (exchange) {
                boolean known = ("Basic "
                                + Base64.getEncoder()
                                        .encodeToString(("by-oauth:" + SecureBroker.PASSWORD).getBytes(UTF_8)))
                        .equals(exchange.getRequestHeaders().getFirst("Authorization"));
                byte[] body = (known ? "{\"access_token\":\"" + token() + "\"}" : "{\"error\":\"invalid_client\"}")
                        .getBytes(UTF_8);
                exchange.sendResponseHeaders(known ? 200 : 401, body.length);
                exchange.getResponseBody().write(body);
            }
        });
        // Its thread is a daemon only if the one that starts it is.
        CompletableFuture.runAsync(server::start, work -> {
                    Thread thread = new Thread(work);
                    thread.setDaemon(true);
                    thread.start();
                })
                .join();
    }

    String url() {
        return "http://" + Ports.HOST + ":" + server.getAddress().getPort() + "/token";
    }

    String publicKeys() {
        RSAPublicKey key = (RSAPublicKey) keys.getPublic();
        return "{\"keys\":[{\"kty\":\"RSA\",\"kid\":\"1\",\"n\":\"%s\",\"e\":\"%s\"}]}"
                .formatted(
                        encode(key.getModulus().toByteArray()),
                        encode(key.getPublicExponent().toByteArray()));
    }

    private String token() throws IOException {
        long now = Instant.now().getEpochSecond();
        String signed = encode("{\"alg\":\"RS256\",\"kid\":\"1\"}".getBytes(UTF_8)) + "."
                + encode("{\"sub\":\"by-oauth\",\"aud\":\"%s\",\"iss\":\"%s\",\"iat\":%d,\"exp\":%d}"
                        .formatted(AUDIENCE, ISSUER, now, now + 3600)
                        .getBytes(UTF_8));
        try {
            Signature signature = Signature.getInstance("SHA256withRSA");
            signature.initSign(keys.getPrivate());
            signature.update(signed.getBytes(UTF_8));
            return signed + "." + encode(signature.sign());
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }

    private static String encode(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
