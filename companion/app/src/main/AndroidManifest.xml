<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android">

    <uses-permission android:name="com.android.vending.BILLING" />

    <!-- The only way in: `am instrument`, which Android reserves for the adb shell. -->
    <instrumentation
        android:name="dev.playbill.companion.shell.CompanionInstrumentation"
        android:targetPackage="${applicationId}" />

    <application
        android:allowBackup="false"
        android:label="playbill companion"
        android:theme="@android:style/Theme.Material.NoActionBar">

        <!-- playbill looks for this text in an APK to learn which app it would replace. -->
        <meta-data
            android:name="dev.playbill.companion"
            android:value="playbill-companion-for:${applicationId};" />

        <activity
            android:name="dev.playbill.companion.shell.CompanionActivity"
            android:configChanges="keyboard|keyboardHidden|orientation|screenLayout|screenSize|smallestScreenSize|uiMode"
            android:exported="false"
            android:launchMode="singleTop" />
    </application>
</manifest>
