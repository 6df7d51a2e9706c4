# Follows the manual's snippet, and prints what it saw as JSON.
import json
from googleapiclient.errors import HttpError

app = {"packageName": purchase["packageName"]}
order_ids = os.environ["ORDERS"].split(",")
products, subscriptions = play.purchases().products(), play.purchases().subscriptionsv2()
stickers = dict(app, productId="stickers", token=os.environ["STICKERS"])

products.consume(**stickers).execute()
etag = subscriptions.get(**purchase).execute()["etag"]
deferral = {"deferralContext": {"etag": etag, "deferDuration": "604800s"}}
subscriptions.defer(**purchase, body=deferral).execute()
cancellation = {"cancellationContext": {"cancellationType": "USER_REQUESTED_STOP_RENEWALS"}}
subscriptions.cancel(**purchase, body=cancellation).execute()
subscriptions.revoke(**purchase, body={"revocationContext": {"fullRefund": {}}}).execute()
play.orders().refund(**app, orderId=order_ids[0], revoke=True).execute()

long_read = play.orders().batchget(**app, orderIds=order_ids)
seen = {
    "consumed": products.get(**stickers).execute()["consumptionState"],
    "orders": len(long_read.execute()["orders"]),
    "voided": len(play.purchases().voidedpurchases().list(**app, type=1).execute()["voidedPurchases"]),
    "plans": len(play.monetization().subscriptions().get(**app, productId="pro").execute()["basePlans"]),
}
assert long_read.method == "POST", "the read was too short to need a method override"
assert play.purchases().subscriptions().get(**purchase, subscriptionId="plus").execute()["cancelReason"] == 3
assert play.purchases().productsv2().getproductpurchasev2(**app, token=stickers["token"]).execute()["orderId"] == order_ids[1]
try:
    products.consume(**stickers).execute()
except HttpError as error:
    seen["refusal"] = error.resp.status
print(json.dumps(seen))
