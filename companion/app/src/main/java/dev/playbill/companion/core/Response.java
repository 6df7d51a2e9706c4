package dev.playbill.companion.core;

import org.json.JSONObject;

/** What Play answered to one call. */
public final class Response {
  public static final Response OK = local(ResponseCode.OK, "");

  final ResponseCode code;
  private final int number;
  private final int subCode;
  private final String debugMessage;

  public Response(int number, int subCode, String debugMessage) {
    this.code = ResponseCode.of(number);
    this.number = number;
    this.subCode = subCode;
    this.debugMessage = debugMessage;
  }

  /** A response the companion gives in Play's place. */
  static Response local(ResponseCode code, String why) {
    return new Response(code.number, 0, why);
  }

  public boolean isOk() {
    return code == ResponseCode.OK;
  }

  JSONObject toJson() {
    return Json.object(
      "response", code.name(),
      "responseCode", number,
      "subResponse", subName(),
      "explanation", explanation(),
      "debugMessage", debugMessage == null || debugMessage.isEmpty() ? null : debugMessage
    );
  }

  private String subName() {
    switch (subCode) {
      case 0:
        return null;
      case 1:
        return "PAYMENT_DECLINED_DUE_TO_INSUFFICIENT_FUNDS";
      case 2:
        return "USER_INELIGIBLE";
      default:
        return "UNKNOWN_" + subCode;
    }
  }

  private String explanation() {
    if (subCode == 1) return "The payment was declined: the account has too little money.";
    if (subCode == 2) return "The user is not eligible for that offer.";
    return code.explanation;
  }
}
