package dev.playbill.companion.core;

/** A request that could not be put to Play. What Play itself answers is a {@link Response}. */
final class Failure extends RuntimeException {
  private static final long serialVersionUID = 1L;

  final String code;

  Failure(String code, String message) {
    super(message);
    this.code = code;
  }

  static Failure badRequest(String message) {
    return new Failure("bad-request", message);
  }
}
