; The Windows installer, for Inno Setup 6.3 or later. build.py defines Version and Dist.

[Setup]
AppId=org.trodden.Trodden
AppName=Trodden
AppVersion={#Version}
DefaultDirName={autopf}\Trodden
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile=..\LICENSE
UninstallDisplayIcon={app}\trodden-window.exe
OutputDir={#Dist}
OutputBaseFilename=Trodden-{#Version}-setup
SolidCompression=yes

[Files]
Source: "{#Dist}\trodden\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Trodden"; Filename: "{app}\trodden-window.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.trodden"; ValueType: string; ValueData: "Trodden.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Trodden.Project"; ValueType: string; ValueData: "Trodden project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Trodden.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\trodden-window.exe,0"
Root: HKA; Subkey: "Software\Classes\Trodden.Project\shell\open\command"; ValueType: string; ValueData: """{app}\trodden-window.exe"" ""%1"""

[Run]
Filename: "{app}\trodden-window.exe"; Description: "Open Trodden"; Flags: nowait postinstall skipifsilent
