package dev.playbill.companion.core;

/** BillingClient's response codes: what each means, and whether asking again can help. */
enum ResponseCode {
  SERVICE_TIMEOUT(-3, true, "Play did not answer in time."),
  FEATURE_NOT_SUPPORTED(-2, false, "The Play Store on this device lacks that feature. Update it."),
  SERVICE_DISCONNECTED(-1, true, "The connection to the Play Store app broke."),
  OK(0, false, "It worked."),
  USER_CANCELED(1, false, "The sheet was closed before anything was bought."),
  SERVICE_UNAVAILABLE(2, true, "Play's billing service is unavailable for now."),
  BILLING_UNAVAILABLE(
    3,
    false,
    "Play will not bill this user: the payment was declined, nobody is signed in, the Play Store" +
      " is blocked or too old, or the country or programme is not open to the account."
  ),
  ITEM_UNAVAILABLE(
    4,
    false,
    "The product is not for sale to this user. Check that it is active in their country."
  ),
  DEVELOPER_ERROR(
    5,
    false,
    "Play rejected the request. Check the package name, that a build was uploaded, and that the" +
      " offer and replacement mode suit the products."
  ),
  ERROR(6, true, "Play had an internal error, or declined the payment."),
  ITEM_ALREADY_OWNED(7, false, "The user already owns the product. Consume or revoke it first."),
  ITEM_NOT_OWNED(8, false, "The user does not own the purchase. It may be consumed or refunded."),
  NETWORK_ERROR(12, true, "The device could not reach Play. Check its network."),
  UNKNOWN(Integer.MIN_VALUE, false, "Play answered with a code newer than this companion.");

  final int number;
  final boolean passing;
  final String explanation;

  ResponseCode(int number, boolean passing, String explanation) {
    this.number = number;
    this.passing = passing;
    this.explanation = explanation;
  }

  static ResponseCode of(int number) {
    for (ResponseCode code : values()) if (code.number == number) return code;
    return UNKNOWN;
  }
}
