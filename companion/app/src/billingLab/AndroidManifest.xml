<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android">

    <application>

        <!-- These two let Play Billing Lab simulate response codes. -->
        <meta-data
            android:name="com.google.android.play.largest_release_audience.NONPRODUCTION"
            android:value="" />
        <meta-data
            android:name="com.google.android.play.billingclient.enableBillingOverridesTesting"
            android:value="true" />
    </application>
</manifest>
