package io.logreel.remote.store;

import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import software.amazon.awssdk.http.SystemPropertyTlsKeyManagersProvider;

/**
 * TLS sockets that can be closed while a write is blocked. Without SO_LINGER, {@code close} waits for that write, to send
 * its alert after it. Keys and trust are those of the {@code javax.net.ssl} properties, as in the AWS SDK.
 */
final class AbortableTlsSockets extends SSLSocketFactory {
    private final SSLSocketFactory sockets;

    AbortableTlsSockets() throws RemoteException {
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(SystemPropertyTlsKeyManagersProvider.create().keyManagers(), null, null);
            sockets = context.getSocketFactory();
        } catch (GeneralSecurityException e) {
            throw new RemoteException(
                    "TLS cannot be set up: " + Sentences.clauseOf(e) + ". Check the javax.net.ssl properties.");
        }
    }

    @Override
    public Socket createSocket(Socket plain, String host, int port, boolean autoClose) throws IOException {
        return abortable(sockets.createSocket(plain, host, port, autoClose));
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return abortable(sockets.createSocket(host, port));
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress local, int localPort) throws IOException {
        return abortable(sockets.createSocket(host, port, local, localPort));
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return abortable(sockets.createSocket(host, port));
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) throws IOException {
        return abortable(sockets.createSocket(host, port, local, localPort));
    }

    @Override
    public String[] getDefaultCipherSuites() {
        return sockets.getDefaultCipherSuites();
    }

    @Override
    public String[] getSupportedCipherSuites() {
        return sockets.getSupportedCipherSuites();
    }

    private static Socket abortable(Socket socket) throws IOException {
        socket.setSoLinger(true, 0);
        return socket;
    }
}
