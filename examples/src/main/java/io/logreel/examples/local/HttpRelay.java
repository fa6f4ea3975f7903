package io.logreel.examples.local;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ServerSocketFactory;

/** Stands on loopback in front of a server there, to count, delay or spoil its requests. It keeps their bytes, and so their signatures. */
public final class HttpRelay implements AutoCloseable {
    private static final Pattern LENGTH = Pattern.compile("(?im)^content-length: *([0-9]+)");

    /** @param head the request line and the headers */
    public record Request(String head, ByteBuffer body, int serverPort) {
        public boolean is(String method, String pathPart) {
            return head.startsWith(method + " ") && target().contains(pathPart);
        }

        public String target() {
            return head.split(" ", 3)[1];
        }

        /** The server's whole answer. */
        public byte[] forward() throws IOException {
            ByteArrayOutputStream answer = new ByteArrayOutputStream();
            forwardTo(answer);
            return answer.toByteArray();
        }

        /** As HTTP/1.0, so that the answer comes in one piece and ends with the connection. */
        public void forwardTo(OutputStream client) throws IOException {
            try (Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
                server.getOutputStream()
                        .write(head.replaceFirst("HTTP/1\\.1", "HTTP/1.0")
                                .replaceAll("(?im)^connection:.*\r\n", "")
                                .getBytes(ISO_8859_1));
                server.getOutputStream().write(body.array(), body.arrayOffset(), body.limit());
                byte[] chunk = new byte[1 << 18];
                for (int read = server.getInputStream().read(chunk);
                        read > 0;
                        read = server.getInputStream().read(chunk)) {
                    client.write(chunk, 0, read);
                }
            }
        }
    }

    /** Called on a thread of the request's own. */
    public interface Handler {
        void answer(Request request, OutputStream client) throws IOException;
    }

    private final ServerSocket listener;
    private final CompletableFuture<Void> closed = new CompletableFuture<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private volatile Handler handler = Request::forwardTo;
    private volatile IntPredicate stalls = bodyBytes -> false;

    public HttpRelay(int serverPort) throws IOException {
        this(serverPort, ServerSocketFactory.getDefault());
    }

    /** With sockets for TLS, it gives HTTPS to a server that has none. */
    public HttpRelay(int serverPort, ServerSocketFactory sockets) throws IOException {
        listener = sockets.createServerSocket(0, 100, InetAddress.getLoopbackAddress());
        inBackground(() -> {
            while (!listener.isClosed()) {
                Socket client = listener.accept();
                inBackground(() -> serve(client, serverPort));
            }
        });
    }

    public int port() {
        return listener.getLocalPort();
    }

    public void handleWith(Handler newHandler) {
        handler = newHandler;
    }

    /** Chooses requests by the size of their bodies. Those are not read, and their connections stay open. */
    public void stallUploads(IntPredicate bodyBytes) {
        stalls = bodyBytes;
    }

    /** For a handler that hangs. */
    public void awaitClose() {
        closed.join();
    }

    /** The method and the target of each so far. It can be cleared. */
    public List<String> requests() {
        return requests;
    }

    @Override
    public void close() throws IOException {
        closed.complete(null);
        listener.close();
    }

    private void serve(Socket client, int serverPort) throws IOException {
        try (client) {
            DataInputStream in = new DataInputStream(new BufferedInputStream(client.getInputStream()));
            StringBuilder head = new StringBuilder();
            while (head.length() < 4 || head.indexOf("\r\n\r\n", head.length() - 4) < 0) {
                head.append((char) in.readUnsignedByte());
            }
            Matcher length = LENGTH.matcher(head);
            byte[] body = new byte[length.find() ? Integer.parseInt(length.group(1)) : 0];
            if (stalls.test(body.length)) {
                awaitClose();
                return;
            }
            in.readFully(body);
            requests.add(head.substring(0, head.indexOf(" HTTP/")));
            handler.answer(
                    new Request(head.toString(), ByteBuffer.wrap(body), serverPort),
                    new Closing(client.getOutputStream()));
        }
    }

    private interface Work {
        void run() throws IOException;
    }

    private static void inBackground(Work work) {
        Thread thread = new Thread(
                () -> {
                    try {
                        work.run();
                    } catch (IOException ended) {
                        // The client sees that its connection has ended.
                    }
                },
                "relay");
        thread.setDaemon(true);
        thread.start();
    }

    /** Tells the client that the connection is not kept, by the version in the status line. */
    private static final class Closing extends FilterOutputStream {
        private boolean begun;

        Closing(OutputStream out) {
            super(out);
        }

        @Override
        public void write(byte[] bytes, int start, int length) throws IOException {
            if (!begun && length > 7) {
                bytes[start + 7] = '0';
            }
            begun = true;
            out.write(bytes, start, length);
        }
    }
}
