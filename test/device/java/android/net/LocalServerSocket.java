package android.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import standin.Fields;
import standin.Host;

/** A loopback port in place of an abstract socket. Each caller first sends its uid. */
public class LocalServerSocket {
  private final ServerSocket server;

  public LocalServerSocket(String name) throws IOException {
    server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    Host.tell("listen", new Fields().set("name", name).set("port", server.getLocalPort()));
  }

  public LocalSocket accept() throws IOException {
    return new LocalSocket(server.accept());
  }
}
