package io.logreel.remote.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.threads.Daemons;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.Base64;
import java.util.Locale;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLSocketFactory;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.urlconnection.ProxyConfiguration;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;

/** The JDK's HTTP client, with one timeout for connecting, reading and writing. Its sockets have none for writing. */
final class HttpTransport implements SdkHttpClient {
    private static final ScheduledThreadPoolExecutor TIMER = newTimer();

    private final Duration timeout;
    private final SSLSocketFactory tlsSockets;
    private final ProxyConfiguration proxy = ProxyConfiguration.builder().build();
    private final SdkHttpClient client = UrlConnectionHttpClient.create(this::open);

    /** @param timeout for how long a request may make no progress */
    HttpTransport(Duration timeout) throws RemoteException {
        this.timeout = timeout;
        this.tlsSockets = new AbortableTlsSockets();
    }

    @Override
    public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
        return request.contentStreamProvider()
                .<ExecutableHttpRequest>map(body -> new TimedUpload(request, body))
                .orElseGet(() -> client.prepareRequest(request));
    }

    @Override
    public String clientName() {
        return client.clientName();
    }

    @Override
    public void close() {
        client.close();
    }

    private HttpURLConnection open(URI uri) {
        try {
            HttpURLConnection connection = connectionTo(uri);
            connection.setConnectTimeout((int) timeout.toMillis());
            connection.setReadTimeout((int) timeout.toMillis());
            if (connection instanceof HttpsURLConnection secure) {
                secure.setSSLSocketFactory(tlsSockets);
            }
            return connection;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The SDK applies its settings for a proxy, such as {@code http_proxy}, only to connections that it opens itself. */
    private HttpURLConnection connectionTo(URI uri) throws IOException {
        String host = uri.getHost().toLowerCase(Locale.ROOT);
        if (proxy.host() == null || proxy.nonProxyHosts().stream().anyMatch(host::matches)) {
            return (HttpURLConnection) uri.toURL().openConnection();
        }
        HttpURLConnection connection = (HttpURLConnection) uri.toURL()
                .openConnection(
                        new Proxy(Proxy.Type.HTTP, InetSocketAddress.createUnresolved(proxy.host(), proxy.port())));
        if (proxy.username() != null && proxy.password() != null) {
            byte[] login = (proxy.username() + ":" + proxy.password()).getBytes(UTF_8);
            connection.setRequestProperty(
                    "Proxy-Authorization", "Basic " + Base64.getEncoder().encodeToString(login));
        }
        return connection;
    }

    /** Its thread ends when it is idle, so that none outlives a connector. */
    private static ScheduledThreadPoolExecutor newTimer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, Daemons.named("logreel-upload-timer"));
        timer.setRemoveOnCancelPolicy(true);
        timer.setKeepAliveTime(5, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        return timer;
    }

    /** The client reads more of the body only when it has written what it had, so reads show the progress. */
    private final class TimedUpload implements ExecutableHttpRequest {
        private final ExecutableHttpRequest request;
        private volatile long progressAtNanos = System.nanoTime();
        private volatile boolean stalled;

        TimedUpload(HttpExecuteRequest original, ContentStreamProvider body) {
            request = client.prepareRequest(HttpExecuteRequest.builder()
                    .request(original.httpRequest())
                    .contentStreamProvider(() -> notingProgress(body.newStream()))
                    .build());
        }

        @Override
        public HttpExecuteResponse call() throws IOException {
            long period = timeout.toNanos() / 20;
            Future<?> checks = TIMER.scheduleWithFixedDelay(this::abortIfStalled, period, period, TimeUnit.NANOSECONDS);
            try {
                return request.call();
            } catch (IOException | RuntimeException e) {
                // A connection that another thread has closed fails in many ways.
                if (stalled) {
                    throw new SocketTimeoutException("the upload made no progress for " + timeout.toMillis() + " ms");
                }
                throw e;
            } finally {
                checks.cancel(false);
            }
        }

        @Override
        public void abort() {
            request.abort();
        }

        private void abortIfStalled() {
            if (System.nanoTime() - progressAtNanos > timeout.toNanos()) {
                stalled = true;
                abort();
            }
        }

        private InputStream notingProgress(InputStream body) {
            return new FilterInputStream(body) {
                @Override
                public int read(byte[] into, int start, int length) throws IOException {
                    progressAtNanos = System.nanoTime();
                    return super.read(into, start, length);
                }
            };
        }
    }
}
