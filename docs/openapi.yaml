openapi: 3.0.3
info:
  title: Afar
  version: v1
  description: |
    Pictures and descriptions of the 3D scenes on an Afar server. `http.md` is the manual.

    Every path also takes HEAD, and OPTIONS, which gives 204 with `Allow`. Any other method gets 405
    with `Allow`, a request body 400, and a URL and headers of over 16 KiB 431.

    A request with the `Origin` of a site that is listed with `--allow-origin` is answered with
    `Access-Control-Allow-Origin` and `Access-Control-Expose-Headers`, and so is its preflight for a
    GET. Every answer has `Vary: Origin`.

    Later servers may add properties, and values of enums.
servers:
  - url: http://localhost:8080
# A server without --tokens-file needs none.
security:
  - token: []
  - {}
tags:
  - {name: Scenes}
  - {name: Pictures}
  - {name: Server}
  - {name: WebSockets}
  - {name: Page}

paths:
  /v1/scenes:
    get:
      operationId: listScenes
      tags: [Scenes]
      summary: List the scenes that the caller may see
      responses:
        "200":
          description: The scenes.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ListScenesResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/scenes/{scene}:
    get:
      operationId: describeScene
      tags: [Scenes]
      summary: Describe a scene
      parameters:
        - {$ref: "#/components/parameters/scene"}
        - name: objects
          in: query
          description: Whether to add the table from ids to names.
          schema: {type: boolean, default: false}
      responses:
        "200":
          description: The scene.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DescribeSceneResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}
    delete:
      operationId: deleteScene
      tags: [Scenes]
      summary: Remove a scene from the server's store
      description: >-
        It needs an admin's token, and is refused to the pages of every other site.
      parameters:
        - {$ref: "#/components/parameters/scene"}
      responses:
        "200":
          description: The scene has gone.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DeleteSceneResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/scenes/{scene}/image.{format}:
    parameters: &view
      - {$ref: "#/components/parameters/eye"}
      - {$ref: "#/components/parameters/target"}
      - {$ref: "#/components/parameters/up"}
      - {$ref: "#/components/parameters/fov"}
      - {$ref: "#/components/parameters/ortho"}
      - {$ref: "#/components/parameters/intrinsics"}
      - {$ref: "#/components/parameters/world-from-camera"}
      - {$ref: "#/components/parameters/camera-from-world"}
      - {$ref: "#/components/parameters/camera"}
      - {$ref: "#/components/parameters/size"}
      - {$ref: "#/components/parameters/param"}
      - {$ref: "#/components/parameters/time"}
      - {$ref: "#/components/parameters/animation"}
      - {$ref: "#/components/parameters/mode"}
      - {$ref: "#/components/parameters/aov"}
      - {$ref: "#/components/parameters/spp"}
      - {$ref: "#/components/parameters/no-default-lights"}
      - {$ref: "#/components/parameters/transparent"}
      - {$ref: "#/components/parameters/set"}
    get:
      operationId: renderStill
      tags: [Pictures]
      summary: Render a converged still
      description: >-
        What the query leaves out comes from the scene's default view. Closing the connection cancels
        the work.
      parameters:
        - {$ref: "#/components/parameters/scene"}
        - name: format
          in: path
          required: true
          description: >-
            `png` and `jpg` are 8-bit sRGB. `exr` and `npy` are linear, with no exposure or tone curve.
          schema: {type: string, enum: [png, jpg, exr, npy]}
        - {$ref: "#/components/parameters/If-None-Match"}
      responses:
        "200":
          description: The picture.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            Cache-Control: {$ref: "#/components/headers/Cache-Control"}
          content:
            image/png:
              schema: {type: string, format: binary}
            image/jpeg:
              schema: {type: string, format: binary}
            image/x-exr:
              schema: {type: string, format: binary}
            application/octet-stream:
              schema: {type: string, format: binary}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/scenes/{scene}/pick:
    parameters: *view
    get:
      operationId: pick
      tags: [Pictures]
      summary: Name the object at one pixel of a view
      parameters:
        - {$ref: "#/components/parameters/scene"}
        - name: pixel
          in: query
          required: true
          description: The column and the row, from 0 at the top left.
          explode: false
          schema: {type: array, items: {type: integer, minimum: 0}, minItems: 2, maxItems: 2}
          example: [12, 8]
      responses:
        "200":
          description: What the pixel shows.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/PickResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/scenes/{scene}/thumbnail.jpg:
    get:
      operationId: renderThumbnail
      tags: [Pictures]
      summary: Get a small picture of a scene's default view
      parameters:
        - {$ref: "#/components/parameters/scene"}
        - {$ref: "#/components/parameters/If-None-Match"}
      responses:
        "200":
          description: A JPEG of 640x400 pixels.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            Cache-Control: {$ref: "#/components/headers/Cache-Control"}
          content:
            image/jpeg:
              schema: {type: string, format: binary}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/server:
    get:
      operationId: describeServer
      tags: [Server]
      summary: Describe the server, and the caller's role
      responses:
        "200":
          description: The server.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DescribeServerResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/settings:
    get:
      operationId: describeSettings
      tags: [Server]
      summary: Describe every setting that the option `set` takes
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DescribeSettingsResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /v1/activity:
    get:
      operationId: describeActivity
      tags: [Server]
      summary: Get one replica's load, and for an admin its streams
      responses:
        "200":
          description: The replica at this moment.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DescribeActivityResponse"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /metrics:
    get:
      operationId: getMetrics
      tags: [Server]
      summary: Get the metrics
      responses:
        "200":
          description: Prometheus's text format.
          content:
            text/plain:
              schema: {type: string}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}
        "500": {$ref: "#/components/responses/Fault"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504": {$ref: "#/components/responses/TooLate"}

  /healthz:
    get:
      operationId: checkHealth
      tags: [Server]
      summary: Ask whether the gateway runs
      security: []
      responses:
        "200":
          description: It does.
          content:
            text/plain:
              schema: {type: string}

  /readyz:
    get:
      operationId: checkReadiness
      tags: [Server]
      summary: Ask whether the server takes new viewers
      security: []
      responses:
        "200":
          description: It does.
          content:
            text/plain:
              schema: {type: string}
        "503": {$ref: "#/components/responses/Unavailable"}

  /v1/stream:
    get:
      operationId: stream
      tags: [WebSockets]
      summary: Stream video
      description: >-
        The client sends `afar.v1.StreamRequest`s, and gets `afar.v1.StreamResponse`s.
      parameters:
        - {$ref: "#/components/parameters/Sec-WebSocket-Protocol"}
      responses:
        "101": {$ref: "#/components/responses/Upgraded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "426": {$ref: "#/components/responses/UpgradeRequired"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /v1/upload:
    get:
      operationId: uploadScene
      tags: [WebSockets]
      summary: Upload a scene's files
      description: >-
        The client sends `afar.v1.UploadSceneRequest`s and then an empty message, and gets
        `afar.v1.LibraryEvent`s. Closing cancels the upload. It needs an admin's token, and is
        refused to the pages of every other site.
      parameters:
        - {$ref: "#/components/parameters/Sec-WebSocket-Protocol"}
      responses:
        "101": {$ref: "#/components/responses/Upgraded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "426": {$ref: "#/components/responses/UpgradeRequired"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /v1/compile:
    get:
      operationId: compileScene
      tags: [WebSockets]
      summary: Compile an upload, and serve it
      description: >-
        The client sends one `afar.v1.CompileSceneRequest`, and gets `afar.v1.LibraryEvent`s.
        Closing cancels the compile. It needs an admin's token, and is refused to the pages of every
        other site.
      parameters:
        - {$ref: "#/components/parameters/Sec-WebSocket-Protocol"}
      responses:
        "101": {$ref: "#/components/responses/Upgraded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "426": {$ref: "#/components/responses/UpgradeRequired"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /v1/scenes/{scene}/presentation:
    get:
      operationId: attendPresentation
      tags: [WebSockets]
      summary: Present views to spectators, or follow a presenter
      description: >-
        The client sends `afar.v1.PresentationRequest`s, and gets `afar.v1.PresentationResponse`s.
      parameters:
        - {$ref: "#/components/parameters/scene"}
        - {$ref: "#/components/parameters/Sec-WebSocket-Protocol"}
      responses:
        "101": {$ref: "#/components/responses/Upgraded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "426": {$ref: "#/components/responses/UpgradeRequired"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /:
    get:
      operationId: getPage
      tags: [Page]
      summary: Get the web page
      description: >-
        Its query is for the page's script: see `viewer.md`.
      security: []
      parameters:
        - {$ref: "#/components/parameters/If-None-Match"}
        - {$ref: "#/components/parameters/Accept-Encoding"}
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            Content-Encoding: {$ref: "#/components/headers/Content-Encoding"}
            Content-Security-Policy: {$ref: "#/components/headers/Content-Security-Policy"}
          content:
            text/html:
              schema: {type: string}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /{file}:
    get:
      operationId: getPageFile
      tags: [Page]
      summary: Get one of the page's files
      security: []
      parameters:
        - name: file
          in: path
          required: true
          description: "`afar-view.js` defines the element `<afar-view>`, for other sites."
          schema: {type: string, enum: [afar-view.js, icon.svg, index.html, page.css, page.js]}
        - {$ref: "#/components/parameters/If-None-Match"}
        - {$ref: "#/components/parameters/Accept-Encoding"}
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            Content-Encoding: {$ref: "#/components/headers/Content-Encoding"}
            Content-Security-Policy: {$ref: "#/components/headers/Content-Security-Policy"}
          content:
            text/html:
              schema: {type: string}
            text/javascript:
              schema: {type: string}
            text/css:
              schema: {type: string}
            image/svg+xml:
              schema: {type: string}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooMany"}
        "503": {$ref: "#/components/responses/Unavailable"}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: One of the tokens in the server's `--tokens-file` file.

  parameters:
    scene:
      name: scene
      in: path
      required: true
      description: The scene's name.
      schema: {type: string}
    If-None-Match:
      name: If-None-Match
      in: header
      description: The `ETag`s of copies that the caller has, weak or strong, or `*`.
      schema: {type: string}
    Accept-Encoding:
      name: Accept-Encoding
      in: header
      description: With `gzip`, the file comes compressed.
      schema: {type: string}
    Sec-WebSocket-Protocol:
      name: Sec-WebSocket-Protocol
      in: header
      description: "`afar.v1, afar.bearer.TOKEN`, from a browser, which cannot set `Authorization`."
      schema: {type: string}
    eye:
      name: eye
      in: query
      description: Where the camera stands, in metres. By default, where the whole scene shows.
      explode: false
      schema: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
      example: [0, 2, 6]
    target:
      name: target
      in: query
      description: The point at the centre of the picture, in metres.
      explode: false
      schema: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
      example: [0, 1, 0]
    up:
      name: up
      in: query
      description: The direction that is up in the picture.
      explode: false
      schema: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
      example: [0, 1, 0]
    fov:
      name: fov
      in: query
      description: The vertical field of view, in degrees. Give only one of `fov`, `ortho` and `intrinsics`.
      schema: {type: number}
      example: 45
    ortho:
      name: ortho
      in: query
      description: Parallel rays, over a picture this many metres high.
      schema: {type: number}
      example: 10
    intrinsics:
      name: intrinsics
      in: query
      description: "A calibrated pinhole as OpenCV has it, in pixels: fx, fy, cx and cy."
      explode: false
      schema: {type: array, items: {type: number}, minItems: 4, maxItems: 4}
      example: [900, 900, 639.5, 359.5]
    world-from-camera:
      name: world-from-camera
      in: query
      description: "A pose as in glTF: 12 or 16 numbers, row by row."
      explode: false
      schema: {type: array, items: {type: number}, minItems: 12, maxItems: 16}
      example: [1, 0, 0, 0, 0, 1, 0, 2, 0, 0, 1, 6]
    camera-from-world:
      name: camera-from-world
      in: query
      description: "Extrinsics as in OpenCV: 12 or 16 numbers, row by row."
      explode: false
      schema: {type: array, items: {type: number}, minItems: 12, maxItems: 16}
      example: [1, 0, 0, 0, 0, -1, 0, 2, 0, 0, -1, 6]
    camera:
      name: camera
      in: query
      description: One of the scene file's own cameras.
      schema: {type: string}
      example: Front
    size:
      name: size
      in: query
      description: The picture's width and height, in pixels. By default, 1280x720.
      schema: {type: string, pattern: "^[0-9]+[xX][0-9]+$"}
      example: 80x60
    param:
      name: param
      in: query
      description: Values of the scene's parameters, each as NAME=VALUE.
      schema: {type: array, items: {type: string}}
      example: [sun=0.3]
    time:
      name: time
      in: query
      description: The scene's clock, in seconds.
      schema: {type: number}
      example: 1.5
    animation:
      name: animation
      in: query
      description: The one animation to play.
      schema: {type: string}
      example: Walk
    mode:
      name: mode
      in: query
      description: The representation to draw.
      schema: {type: string, enum: [mesh, voxel, baked, reference]}
      example: mesh
    aov:
      name: aov
      in: query
      description: What the picture shows.
      schema: {type: string, enum: [color, depth, normal, albedo, id, shadow]}
      example: depth
    spp:
      name: spp
      in: query
      description: Samples per pixel.
      schema: {type: integer, minimum: 1}
      example: 4
    no-default-lights:
      name: no-default-lights
      in: query
      description: "No sun and no sky: only the scene's own emitters."
      schema: {type: boolean}
      example: true
    transparent:
      name: transparent
      in: query
      description: An alpha channel in place of the sky.
      schema: {type: boolean}
      example: true
    set:
      name: set
      in: query
      description: Any of the settings that `/v1/settings` lists, each as PATH=VALUE.
      schema: {type: array, items: {type: string}}
      example: [tone.exposure_stops=1]

  headers:
    ETag:
      description: Changes whenever the answer does.
      required: true
      schema: {type: string, pattern: '^"[0-9a-f]+"$'}
    Cache-Control:
      required: true
      schema: {type: string, enum: ["private, no-cache"]}
    Content-Encoding:
      schema: {type: string, enum: [gzip]}
    Content-Security-Policy:
      description: Its `frame-ancestors` are the sites that are listed with `--allow-origin`.
      required: true
      schema: {type: string}

  responses:
    NotModified:
      description: The caller's copy is current.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
    Upgraded:
      description: >-
        A WebSocket, on which each binary message is one protobuf message of at most 64 KiB from the
        client, who speaks first. The gateway's last message is `ended`, with a gRPC status. A wrong
        token or an unknown scene is reported there.
      headers:
        Sec-WebSocket-Protocol:
          description: If the client offered it.
          schema: {type: string, enum: [afar.v1]}
    BadRequest:
      description: A bad URL, option or view, or a request that this server cannot carry out.
      content: &failure
        application/json:
          schema: {$ref: "#/components/schemas/StreamEnded"}
    Unauthenticated:
      description: A missing or wrong token.
      headers:
        WWW-Authenticate:
          required: true
          schema: {type: string, pattern: ^Bearer}
      content: *failure
    Forbidden:
      description: A `Host` or a site that is not allowed, or a token that is not an admin's.
      content: *failure
    NotFound:
      description: No such route or scene, or none that the caller may see.
      content: *failure
    Conflict:
      description: Another call is changing the scene.
      content: *failure
    UpgradeRequired:
      description: The request asked for no WebSocket.
      headers:
        Upgrade:
          required: true
          schema: {type: string, enum: [websocket]}
      content: *failure
    TooMany:
      description: The service is full, or the client too fast.
      headers:
        Retry-After:
          description: In seconds, if waiting will help.
          schema: {type: string, pattern: "^[0-9]+$"}
      content: *failure
    Fault:
      description: A damaged pack, or a fault of the server.
      content: *failure
    Unavailable:
      description: The service is down or stopping, or the gateway is full.
      headers:
        Retry-After:
          description: In seconds.
          required: true
          schema: {type: string, pattern: "^[0-9]+$"}
      content: *failure
    TooLate:
      description: The service took too long.
      content: *failure

  # All below is written by server/gateway/update_openapi.py.
  schemas:
    AnimationInfo:
      description: An animation of the scene file.
      type: object
      required:
      - name
      - duration_seconds
      properties:
        name:
          description: What `View.animation` takes.
          type: string
        duration_seconds:
          description: The length of one loop, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
    Aov:
      description: 'What a picture shows. All but colour are sampled once, at pixel centres.
        `AOV_UNSPECIFIED`: Colour. `AOV_COLOR`: Light reaching the camera. `AOV_DEPTH`: Distance
        along the view axis, in metres; 0 where nothing is hit. `AOV_NORMAL`: The unit shading
        normal in scene coordinates; 0 where nothing is hit. `AOV_ALBEDO`: Linear base colour;
        0 where nothing is hit. `AOV_ID`: The number of the object, from 1; 0 where nothing
        is hit. `AOV_SHADOW`: One unfiltered look-up in the sun''s shadow map: 1 for lit, 0
        for shadowed.'
      type: string
      enum:
      - AOV_UNSPECIFIED
      - AOV_COLOR
      - AOV_DEPTH
      - AOV_NORMAL
      - AOV_ALBEDO
      - AOV_ID
      - AOV_SHADOW
    BackgroundSettings:
      description: What lies behind the scene.
      type: object
      properties:
        transparent:
          description: Gives colour stills an alpha channel in place of the sky. Video and JPEG
            show black there.
          type: boolean
    BakeInfo:
      description: Baked lighting.
      type: object
      required:
      - parameter_samples
      - training_images
      - bytes
      - uncompressed_bytes
      - chart_bytes
      - psnr_db
      - view_layer_bytes
      - view_layer_objects
      properties:
        parameter_samples:
          description: Combinations of parameter values that were baked.
          type: integer
          format: int64
          minimum: 0
        texture_size:
          description: The size of the diffuse layer's texture, in texels.
          allOf:
          - $ref: '#/components/schemas/Size'
        training_images:
          description: Path-traced images that the textures were inferred from, over all parameter
            values.
          type: integer
          format: int64
          minimum: 0
        bytes:
          description: The compressed parameter blocks, in bytes.
          type: integer
          format: int64
          minimum: 0
        uncompressed_bytes:
          description: The same textures at three bytes a texel, in bytes.
          type: integer
          format: int64
          minimum: 0
        chart_bytes:
          description: The lighting texture's coordinates, in bytes.
          type: integer
          format: int64
          minimum: 0
        psnr_db:
          description: The stored textures against the inferred ones, in decibels.
          allOf:
          - $ref: '#/components/schemas/Real'
        view_layer_bytes:
          description: The part of `bytes` that the view-dependent layer takes.
          type: integer
          format: int64
          minimum: 0
        view_layer_objects:
          description: The objects that have a view-dependent layer.
          type: integer
          format: int64
          minimum: 0
    BakedSettings:
      description: Playback of a bake.
      type: object
      properties:
        interpolate:
          description: Blends the samples around the parameters' values. Without this, the nearest
            is shown.
          type: boolean
        view_layer:
          description: Shows the baked reflections and refractions, where the pack has them.
          type: boolean
    Bounds:
      description: An axis-aligned box.
      type: object
      properties:
        min:
          description: The corner with the smallest coordinates, in metres.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        max:
          description: The corner with the largest coordinates, in metres.
          allOf:
          - $ref: '#/components/schemas/Vector3'
    Camera:
      description: Where a picture is taken from. The camera is placed by `eye`, `target` and
        `up`, or by one of the two matrices. A resolved view always has the three vectors, and
        neither matrix nor name.
      type: object
      required:
      - name
      - world_from_camera
      - camera_from_world
      properties:
        eye:
          description: Where the camera stands, in metres.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        target:
          description: A point on the view axis, in metres.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        up:
          description: The direction that points up in the picture, of any length.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        fov_degrees:
          description: 'The vertical field of view, in degrees: above 0 and below 180.'
          allOf:
          - $ref: '#/components/schemas/Real'
        orthographic_height:
          description: Parallel rays, which start in the eye's plane. The picture's height,
            in metres.
          allOf:
          - $ref: '#/components/schemas/Real'
        intrinsics:
          description: A calibrated pinhole.
          allOf:
          - $ref: '#/components/schemas/Intrinsics'
        name:
          description: One of the scene's own cameras, as it stands at the view's time. It fills
            in the other fields.
          type: string
        world_from_camera:
          description: 'A pose as glTF and NeRF have it (X right, Y up, looking along -Z): 3x4
            or 4x4, row by row.'
          type: array
          items:
            $ref: '#/components/schemas/Real'
        camera_from_world:
          description: 'Extrinsics as OpenCV and COLMAP have them (X right, Y down, looking
            along Z): 3x4 or 4x4, row by row.'
          type: array
          items:
            $ref: '#/components/schemas/Real'
    CameraInfo:
      description: A camera of the scene file.
      type: object
      required:
      - name
      properties:
        name:
          description: What `Camera.name` takes.
          type: string
        camera:
          description: The camera at time 0.
          allOf:
          - $ref: '#/components/schemas/Camera'
    Codec:
      description: 'A video format. All are 8-bit 4:2:0, and give one frame out for each frame
        in. All but JPEG are limited-range BT.709. `CODEC_UNSPECIFIED`: No format. `CODEC_H264`:
        H.264 in Annex B form. `CODEC_HEVC`: HEVC, Main profile, in Annex B form. `CODEC_VP9`:
        VP9, profile 0. `CODEC_AV1`: AV1, Main profile, as temporal units of low-overhead OBUs.
        `CODEC_JPEG`: A JFIF file for each frame, so full-range BT.601. Every frame is a keyframe.'
      type: string
      enum:
      - CODEC_UNSPECIFIED
      - CODEC_H264
      - CODEC_HEVC
      - CODEC_VP9
      - CODEC_AV1
      - CODEC_JPEG
    DeleteSceneResponse:
      description: The scene has gone.
      type: object
      properties: {}
    DescribeActivityResponse:
      description: One replica at one moment. Totals count from its start, so two answers give
        a rate.
      type: object
      required:
      - instance
      - uptime_seconds
      - backend
      - device
      - encoder
      - cores
      - cpu_seconds
      - viewers
      - max_viewers
      - idle_viewers
      - frames
      - shared_frames
      - video_bytes
      - skipped_views
      - stills
      - stages
      - loaded_scenes
      - evicted_scenes
      - bake_tiles_decoded
      - streams
      properties:
        instance:
          description: 'Which replica this is: see `DescribeServerResponse`.'
          type: string
        uptime_seconds:
          description: Since it started, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
        backend:
          description: 'The back end that renders: "cpu", "egl" or "cuda".'
          type: string
        device:
          description: What that runs on, in a few words.
          type: string
        encoder:
          description: The FFmpeg encoder of its first codec, such as "libx264".
          type: string
        cores:
          description: The processors that it may use.
          type: integer
          format: int64
          minimum: 0
        cpu_seconds:
          description: Processor time so far, user and system, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
        viewers:
          description: Open streams.
          type: integer
          format: int64
          minimum: 0
        max_viewers:
          description: The most streams at once.
          type: integer
          format: int64
          minimum: 0
        idle_viewers:
          description: Open streams that hold no buffers and no encoder.
          type: integer
          format: int64
          minimum: 0
        frames:
          description: Video frames encoded so far.
          type: integer
          format: int64
          minimum: 0
        shared_frames:
          description: Those of them whose picture was drawn for another viewer.
          type: integer
          format: int64
          minimum: 0
        video_bytes:
          description: Their size, in bytes.
          type: integer
          format: int64
          minimum: 0
        skipped_views:
          description: Views so far that a newer one replaced before they were rendered.
          type: integer
          format: int64
          minimum: 0
        stills:
          description: Still pictures rendered so far.
          type: integer
          format: int64
          minimum: 0
        stages:
          description: The time that each stage of those frames took, in the order of their
            first use.
          type: array
          items:
            $ref: '#/components/schemas/TimeTotal'
        view_latency:
          description: From a live view's arrival until its first frame was encoded.
          allOf:
          - $ref: '#/components/schemas/TimeTotal'
        delivery:
          description: From a live frame's encoding until its acknowledgement.
          allOf:
          - $ref: '#/components/schemas/TimeTotal'
        memory:
          description: Where its memory is.
          allOf:
          - $ref: '#/components/schemas/MemoryUse'
        loaded_scenes:
          description: Scenes in memory.
          type: integer
          format: int64
          minimum: 0
        evicted_scenes:
          description: Scenes dropped so far, to make room.
          type: integer
          format: int64
          minimum: 0
        bake_tiles_decoded:
          description: 'Tiles of baked lighting decoded so far: the misses of their cache.'
          type: integer
          format: int64
          minimum: 0
        streams:
          description: 'For an admin: the open streams of the admin''s scenes, oldest first.
            Empty for a viewer.'
          type: array
          items:
            $ref: '#/components/schemas/StreamActivity'
    DescribeSceneResponse:
      description: One scene.
      type: object
      required:
      - objects
      properties:
        scene:
          description: What it holds.
          allOf:
          - $ref: '#/components/schemas/SceneInfo'
        objects:
          description: 'If asked for: the name of each value of the `id` output, ascending.'
          type: array
          items:
            $ref: '#/components/schemas/ObjectInfo'
    DescribeServerResponse:
      description: The server, as the caller may use it.
      type: object
      required:
      - version
      - backend
      - codecs
      - role
      - accepts_uploads
      - max_viewers
      - instance
      properties:
        version:
          description: Afar's version, such as "0.1.0".
          type: string
        backend:
          description: 'The back end that renders: "cpu", "egl" or "cuda".'
          type: string
        codecs:
          description: The formats that passed their trial encode.
          type: array
          items:
            $ref: '#/components/schemas/Codec'
        role:
          description: The caller's role.
          allOf:
          - $ref: '#/components/schemas/Role'
        accepts_uploads:
          description: Whether it has a store, which `LibraryService` needs.
          type: boolean
        max_viewers:
          description: The most streams that it serves at once.
          type: integer
          format: int64
          minimum: 0
        instance:
          description: Chosen at random when it starts, so that replicas can be told apart.
          type: string
    DescribeSettingsResponse:
      description: The server's own `Settings` message, so that a client can offer settings
        that are newer than it.
      type: object
      required:
      - groups
      properties:
        groups:
          description: One for each method, in the order of their declaration.
          type: array
          items:
            $ref: '#/components/schemas/SettingGroup'
    EnvironmentInfo:
      description: The stored environment map.
      type: object
      required:
      - has_sun
      - bytes
      properties:
        size:
          description: In texels.
          allOf:
          - $ref: '#/components/schemas/Size'
        has_sun:
          description: Whether a sun was picked out of it.
          type: boolean
        bytes:
          description: With its blurred copies, in bytes.
          type: integer
          format: int64
          minimum: 0
    GlareDiffraction:
      description: 'The wave optics between the pupil and the retina. `GLARE_DIFFRACTION_UNSPECIFIED`:
        Fresnel diffraction. `GLARE_DIFFRACTION_FRESNEL`: Fresnel diffraction: the eye is slightly
        out of focus. `GLARE_DIFFRACTION_FRAUNHOFER`: Fraunhofer diffraction: the eye is in
        perfect focus.'
      type: string
      enum:
      - GLARE_DIFFRACTION_UNSPECIFIED
      - GLARE_DIFFRACTION_FRESNEL
      - GLARE_DIFFRACTION_FRAUNHOFER
    GlareLayer:
      description: 'The parts of the eye that scatter light. The pupil''s edge always does.
        `GLARE_LAYER_UNSPECIFIED`: All of them. `GLARE_LAYER_ALL`: All of them. `GLARE_LAYER_PUPIL`:
        A clear pupil. `GLARE_LAYER_CORNEA`: The cells of the cornea, which stand still. `GLARE_LAYER_LENS_FIBERS`:
        The fibres of the lens, which make the coloured ring. `GLARE_LAYER_LENS_PARTICLES`:
        The particles in the lens, which make trembling needles. `GLARE_LAYER_VITREOUS`: The
        particles in the vitreous, which make drifting needles. `GLARE_LAYER_LASHES`: The lids
        and lashes, which make streaks.'
      type: string
      enum:
      - GLARE_LAYER_UNSPECIFIED
      - GLARE_LAYER_ALL
      - GLARE_LAYER_PUPIL
      - GLARE_LAYER_CORNEA
      - GLARE_LAYER_LENS_FIBERS
      - GLARE_LAYER_LENS_PARTICLES
      - GLARE_LAYER_VITREOUS
      - GLARE_LAYER_LASHES
    GlareSettings:
      description: 'The glare of a living eye: bloom, fine needles, a coloured ring, and streaks
        from the lashes.'
      type: object
      required:
      - show
      - layer
      - diffraction
      - spreading
      properties:
        enabled:
          description: Surrounds bright lights with glare, which makes them look brighter.
          type: boolean
        strength:
          description: Multiplies the share of the light that the eye scatters.
          allOf:
          - $ref: '#/components/schemas/Real'
        radius:
          description: How far the glare reaches from a light, as a share of the picture's height.
          allOf:
          - $ref: '#/components/schemas/Real'
        animated:
          description: Lets the glare pulse and drift. A stream then keeps sending frames while
            the camera rests.
          type: boolean
        sun:
          description: Makes the sun glare when it is in view.
          type: boolean
        threshold:
          description: Only light above this luminance glares. White paper in the sun has about
            1. With billboards, 0 stands for 1.
          allOf:
          - $ref: '#/components/schemas/Real'
        squint:
          description: How far the lids are held shut. Lashes in front of the pupil draw long
            streaks.
          allOf:
          - $ref: '#/components/schemas/Real'
        blinks_per_minute:
          description: How often the eye blinks, on average.
          allOf:
          - $ref: '#/components/schemas/Real'
        tilt_degrees:
          description: Tilts the lids and lashes, and so their streaks, clockwise, in degrees.
          allOf:
          - $ref: '#/components/schemas/Real'
        seed:
          description: Each number gives another eye.
          type: integer
          format: int64
          minimum: 0
        show:
          description: What takes the place of the picture.
          allOf:
          - $ref: '#/components/schemas/GlareShow'
        layer:
          description: Leaves one part of the eye alone in the light's way.
          allOf:
          - $ref: '#/components/schemas/GlareLayer'
        pupil_millimeters:
          description: The pupil's mean diameter, in millimetres, from 1 on. 0 lets it adapt
            to the picture.
          allOf:
          - $ref: '#/components/schemas/Real'
        white_luminance:
          description: How bright a white of 1 is to the adapting pupil, in candelas per square
            metre.
          allOf:
          - $ref: '#/components/schemas/Real'
        adaptation_seconds:
          description: How long the pupil takes to follow a change of brightness, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
        hippus:
          description: How strongly the pupil pulses.
          allOf:
          - $ref: '#/components/schemas/Real'
        head_motion:
          description: How strongly a turn of the camera stirs the vitreous.
          allOf:
          - $ref: '#/components/schemas/Real'
        eye_scale:
          description: Multiplies the size of the eye. A larger one has finer needles.
          allOf:
          - $ref: '#/components/schemas/Real'
        particle_scale:
          description: Multiplies the size of all particles. Larger ones scatter more light,
            less far.
          allOf:
          - $ref: '#/components/schemas/Real'
        cornea_particles:
          description: The number of cells in the cornea.
          type: integer
          format: int64
          minimum: 0
        lens_particles:
          description: The number of particles in the lens.
          type: integer
          format: int64
          minimum: 0
        lens_fibers:
          description: The number of fibres around the core of the lens. More make a wider ring.
          type: integer
          format: int64
          minimum: 0
        vitreous_particles:
          description: The number of particles in the vitreous.
          type: integer
          format: int64
          minimum: 0
        lashes:
          description: The number of lashes on the upper lid. The lower has half as many.
          type: integer
          format: int64
          minimum: 0
        diffraction:
          description: The wave optics between the pupil and the retina.
          allOf:
          - $ref: '#/components/schemas/GlareDiffraction'
        defocus_diopters:
          description: How far the eye is out of focus under Fresnel diffraction, in dioptres.
          allOf:
          - $ref: '#/components/schemas/Real'
        vitreous_planes:
          description: Above 1, the vitreous scatters from this many depths, and not from the
            plane of the pupil.
          type: integer
          format: int64
          minimum: 0
        sharp_core:
          description: Leaves the light at the centre of the glare in its pixel. Without this,
            the picture blurs.
          type: boolean
        spreading:
          description: How the glare of a point is laid over the picture.
          allOf:
          - $ref: '#/components/schemas/GlareSpreading'
        billboards:
          description: The most spots that get a billboard.
          type: integer
          format: int64
          minimum: 0
        loop_frames:
          description: Above 0, the eye is simulated at only this many moments, which then play
            in a loop.
          type: integer
          format: int64
          minimum: 0
        loop_seconds:
          description: The length of that loop, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
        pattern_texels:
          description: The side of the diffraction pattern, in texels, rounded up to a power
            of two from 128. 0 leaves it to the quality preset.
          type: integer
          format: int64
          minimum: 0
        radius_cells:
          description: The most cells along the glare's radius, from 16 on. A cell is one pixel
            or more. 0 leaves it to the quality preset.
          type: integer
          format: int64
          minimum: 0
        wavelengths:
          description: The number of wavelengths that make up white light. 0 leaves it to the
            quality preset.
          type: integer
          format: int64
          minimum: 0
    GlareShow:
      description: 'What takes the place of the picture. `GLARE_SHOW_UNSPECIFIED`: The picture
        with its glare. `GLARE_SHOW_PICTURE`: The picture with its glare. `GLARE_SHOW_SCATTERED`:
        The scattered light alone. `GLARE_SHOW_APERTURE`: The pupil, with all that lies in the
        light''s way. `GLARE_SHOW_SPREAD`: The glare of one white point.'
      type: string
      enum:
      - GLARE_SHOW_UNSPECIFIED
      - GLARE_SHOW_PICTURE
      - GLARE_SHOW_SCATTERED
      - GLARE_SHOW_APERTURE
      - GLARE_SHOW_SPREAD
    GlareSpreading:
      description: 'How the glare of a point is laid over the picture. `GLARE_SPREADING_UNSPECIFIED`:
        Convolution. `GLARE_SPREADING_CONVOLUTION`: Every pixel glares, so that the shape of
        a light shows in its glare. `GLARE_SPREADING_BILLBOARDS`: Only the brightest spots glare,
        each as one point.'
      type: string
      enum:
      - GLARE_SPREADING_UNSPECIFIED
      - GLARE_SPREADING_CONVOLUTION
      - GLARE_SPREADING_BILLBOARDS
    HardShadowBlend:
      description: 'How a frame''s shadow test joins those of earlier frames. A test''s confidence
        is 1 at the centre of a texel and 0 at its border. `HARD_SHADOW_BLEND_UNSPECIFIED`:
        The renderer''s choice. `HARD_SHADOW_BLEND_MEAN`: The mean of all tests, weighted by
        a power of their confidence. It settles soonest. `HARD_SHADOW_BLEND_CONFIDENCE`: A power
        of the test''s confidence is the share of the history that it replaces. `HARD_SHADOW_BLEND_CONSTANT`:
        Each test replaces the same share. Edges grow smooth, but not sharp.'
      type: string
      enum:
      - HARD_SHADOW_BLEND_UNSPECIFIED
      - HARD_SHADOW_BLEND_MEAN
      - HARD_SHADOW_BLEND_CONFIDENCE
      - HARD_SHADOW_BLEND_CONSTANT
    HardShadowMap:
      description: 'How the texels of the live shadow map are spread. `HARD_SHADOW_MAP_UNSPECIFIED`:
        The renderer''s choice. `HARD_SHADOW_MAP_UNIFORM`: Evenly over what is in view. `HARD_SHADOW_MAP_PERSPECTIVE`:
        More densely near the camera (a light space perspective map).'
      type: string
      enum:
      - HARD_SHADOW_MAP_UNSPECIFIED
      - HARD_SHADOW_MAP_UNIFORM
      - HARD_SHADOW_MAP_PERSPECTIVE
    HardShadowSettings:
      description: Sun shadows from a small map that is drawn anew in each frame, and sharpen
        over the frames.
      type: object
      required:
      - use
      - map
      - blend
      properties:
        use:
          description: Left to the renderer, they take over when the sun is where the pack holds
            no shadows for it.
          allOf:
          - $ref: '#/components/schemas/Toggle'
        resolution:
          description: The side of the map, in texels. 0 follows the picture's size and the
            quality.
          type: integer
          format: int64
          minimum: 0
        pcf:
          description: Tests 3x3 texels, which leaves edges slightly soft.
          type: boolean
        map:
          description: How the map's texels are spread.
          allOf:
          - $ref: '#/components/schemas/HardShadowMap'
        blend:
          description: How each frame joins the earlier ones.
          allOf:
          - $ref: '#/components/schemas/HardShadowBlend'
        power:
          description: The power of the confidence while the view changes. Low is quick, and
            high is sharp.
          allOf:
          - $ref: '#/components/schemas/Real'
        power_step:
          description: What each frame at rest adds to the power. 0 keeps it fixed.
          allOf:
          - $ref: '#/components/schemas/Real'
        power_limit:
          description: The power rises no further than this.
          allOf:
          - $ref: '#/components/schemas/Real'
        constant_weight:
          description: The share of each test in the constant blend. 1 gives a plain shadow
            map.
          allOf:
          - $ref: '#/components/schemas/Real'
        jitter:
          description: Shifts the map by another part of a texel in each frame.
          type: boolean
        rotate:
          description: Turns the map by another angle in each frame.
          type: boolean
        follow_motion:
          description: Forgets earlier frames faster where shadows move, so that they leave
            no trails.
          type: boolean
    Intrinsics:
      description: 'A pinhole''s calibration, in pixels, as OpenCV has it: the centre of the
        top left pixel is (0, 0).'
      type: object
      required:
      - fx
      - fy
      - cx
      - cy
      properties:
        fx:
          description: The focal length along a row.
          allOf:
          - $ref: '#/components/schemas/Real'
        fy:
          description: The focal length along a column.
          allOf:
          - $ref: '#/components/schemas/Real'
        cx:
          description: The column that the view axis meets.
          allOf:
          - $ref: '#/components/schemas/Real'
        cy:
          description: The row that the view axis meets.
          allOf:
          - $ref: '#/components/schemas/Real'
    LightSettings:
      description: The sun and sky that Afar adds to every scene, and the scene's own lamps.
      type: object
      properties:
        default_lights:
          description: Without these, only the scene's own emitters, lamps and environment map
            shine.
          type: boolean
        lamp_scale:
          description: Multiplies the light of the file's point, spot and directional lamps.
          allOf:
          - $ref: '#/components/schemas/Real'
        sun_turn_degrees:
          description: Turns the sun about the up axis from its place, counter-clockwise from
            above, in degrees.
          allOf:
          - $ref: '#/components/schemas/Real'
        sun_raise_degrees:
          description: Raises the sun from its place, as far as the zenith, in degrees.
          allOf:
          - $ref: '#/components/schemas/Real'
    ListScenesResponse:
      description: The scenes on offer.
      type: object
      required:
      - scenes
      properties:
        scenes:
          description: Sorted by name.
          type: array
          items:
            $ref: '#/components/schemas/SceneInfo'
    LodInfo:
      description: The stored levels of detail. No other count includes them.
      type: object
      required:
      - instances
      - max_levels
      - stored_triangles
      - coarsest_triangles
      - bytes
      properties:
        instances:
          description: Instances that have levels.
          type: integer
          format: int64
          minimum: 0
        max_levels:
          description: The most levels that one has, its own mesh included.
          type: integer
          format: int64
          minimum: 0
        stored_triangles:
          description: Triangles of the coarser levels, as stored.
          type: integer
          format: int64
          minimum: 0
        coarsest_triangles:
          description: Triangles as drawn, with every instance at its coarsest.
          type: integer
          format: int64
          minimum: 0
        bytes:
          description: All that they add to the pack, in bytes.
          type: integer
          format: int64
          minimum: 0
    LodSelector:
      description: 'What chooses an object''s level of detail. `LOD_SELECTOR_UNSPECIFIED`: Its
        error. `LOD_SELECTOR_ERROR`: The coarsest level that lies within `max_error_pixels`
        of the true surface. `LOD_SELECTOR_SIZE`: Its size on screen: level 1 below `size_pixels`,
        and one more each time that halves. `LOD_SELECTOR_DISTANCE`: Its distance: level 1 beyond
        `distance_meters`, and one more each time that doubles. `LOD_SELECTOR_FIXED`: Every
        object gets `fixed_level`.'
      type: string
      enum:
      - LOD_SELECTOR_UNSPECIFIED
      - LOD_SELECTOR_ERROR
      - LOD_SELECTOR_SIZE
      - LOD_SELECTOR_DISTANCE
      - LOD_SELECTOR_FIXED
    LodSettings:
      description: Simpler meshes for distant objects, in mesh mode, if the scene was compiled
        with them.
      type: object
      required:
      - use
      - transition
      - selector
      properties:
        use:
          description: Draws simpler meshes in the distance. Left to the renderer, it does so
            where there are far more triangles than pixels.
          allOf:
          - $ref: '#/components/schemas/Toggle'
        max_error_pixels:
          description: How far a simpler mesh may lie from the true surface, in pixels.
          allOf:
          - $ref: '#/components/schemas/Real'
        show_levels:
          description: 'Tints each object by its level: red for the finest, then yellow, green,
            cyan, blue and magenta.'
          type: boolean
        transition:
          description: How one level gives way to another.
          allOf:
          - $ref: '#/components/schemas/LodTransition'
        transition_frames:
          description: How long that takes, in frames.
          type: integer
          format: int64
          minimum: 0
        selector:
          description: What chooses an object's level.
          allOf:
          - $ref: '#/components/schemas/LodSelector'
        size_pixels:
          description: 'When its size chooses: objects wider than this get their finest level,
            in pixels.'
          allOf:
          - $ref: '#/components/schemas/Real'
        distance_meters:
          description: 'When its distance chooses: objects nearer than this get their finest
            level, in metres.'
          allOf:
          - $ref: '#/components/schemas/Real'
        fixed_level:
          description: 'When the level is fixed: which, from 0 for the finest. A fraction holds
            a transition there.'
          allOf:
          - $ref: '#/components/schemas/Real'
        hysteresis:
          description: While the view moves, an object must be this share past the limit before
            it gets a coarser level, so that it does not go to and fro.
          allOf:
          - $ref: '#/components/schemas/Real'
        back_projection:
          description: Follows the motion of the camera and of objects when two frames are merged.
          type: boolean
    LodTransition:
      description: 'How one level of detail gives way to another. `LOD_TRANSITION_UNSPECIFIED`:
        They take turns. `LOD_TRANSITION_FRAME_SEQUENTIAL`: They take turns from frame to frame,
        and the two frames are merged. `LOD_TRANSITION_BLEND`: For comparison: both are drawn
        in each frame, one of them translucent. `LOD_TRANSITION_SWITCH`: For comparison: at
        once, which pops.'
      type: string
      enum:
      - LOD_TRANSITION_UNSPECIFIED
      - LOD_TRANSITION_FRAME_SEQUENTIAL
      - LOD_TRANSITION_BLEND
      - LOD_TRANSITION_SWITCH
    MemoryUse:
      description: A server's memory, in bytes.
      type: object
      required:
      - resident_bytes
      - scene_bytes
      - scene_limit_bytes
      - picture_bytes
      - picture_limit_bytes
      - bake_cache_bytes
      properties:
        resident_bytes:
          description: The whole process.
          type: integer
          format: int64
          minimum: 0
        scene_bytes:
          description: Counted for loaded scenes, with the cache below.
          type: integer
          format: int64
          minimum: 0
        scene_limit_bytes:
          description: The most for that.
          type: integer
          format: int64
          minimum: 0
        picture_bytes:
          description: Set aside for viewers and stills.
          type: integer
          format: int64
          minimum: 0
        picture_limit_bytes:
          description: The most for that.
          type: integer
          format: int64
          minimum: 0
        bake_cache_bytes:
          description: Decoded tiles of baked lighting.
          type: integer
          format: int64
          minimum: 0
    MeshInfo:
      description: Counts and sizes of the stored mesh.
      type: object
      required:
      - objects
      - instances
      - stored_triangles
      - materials
      - textures
      - geometry_bytes
      - texture_bytes
      properties:
        objects:
          description: Named objects; their ids run from 1.
          type: integer
          format: int64
          minimum: 0
        instances:
          description: Placements of a mesh.
          type: integer
          format: int64
          minimum: 0
        stored_triangles:
          description: 'Triangles as stored: an instanced mesh counts once.'
          type: integer
          format: int64
          minimum: 0
        materials:
          description: Distinct materials.
          type: integer
          format: int64
          minimum: 0
        textures:
          description: Distinct textures.
          type: integer
          format: int64
          minimum: 0
        geometry_bytes:
          description: Vertices, triangles and instances, in bytes.
          type: integer
          format: int64
          minimum: 0
        texture_bytes:
          description: Texels with their mip levels, in bytes.
          type: integer
          format: int64
          minimum: 0
    Mode:
      description: 'Which of a scene''s representations is drawn. `MODE_UNSPECIFIED`: The scene''s
        default: baked where it has a bake, else mesh, or voxel for a scan. `MODE_MESH`: Triangles,
        lit by the sun and the sky. `MODE_VOXEL`: The voxel DAG, lit by the sun and the sky.
        `MODE_BAKED`: Triangles, with path-traced light from the bake. `MODE_REFERENCE`: The
        path tracer.'
      type: string
      enum:
      - MODE_UNSPECIFIED
      - MODE_MESH
      - MODE_VOXEL
      - MODE_BAKED
      - MODE_REFERENCE
    ObjectInfo:
      description: A row of the table from the `id` output to names.
      type: object
      required:
      - id
      - name
      properties:
        id:
          description: The value of the `id` output, from 1.
          type: integer
          format: int64
          minimum: 0
        name:
          description: As in the scene file; not always unique.
          type: string
    ParameterInfo:
      description: A named number that a view may set.
      type: object
      required:
      - name
      - min
      - max
      - unit
      - description
      - kind
      - default_value
      - labels
      - samples
      - cameras
      - sets_time
      - clock_hours
      properties:
        name:
          description: The key in `View.parameters`.
          type: string
        min:
          description: The smallest value allowed.
          allOf:
          - $ref: '#/components/schemas/Real'
        max:
          description: The largest value allowed.
          allOf:
          - $ref: '#/components/schemas/Real'
        unit:
          description: The unit of the value; empty for a plain number.
          type: string
        description:
          description: What it changes, in a few words.
          type: string
        kind:
          description: Which values it takes.
          allOf:
          - $ref: '#/components/schemas/ParameterKind'
        default_value:
          description: The value of a view that gives none.
          allOf:
          - $ref: '#/components/schemas/Real'
        labels:
          description: A name for each value of a discrete parameter, if it has any.
          type: array
          items:
            type: string
        samples:
          description: How many of its values are baked; 0 without a bake.
          type: integer
          format: int64
          minimum: 0
        cameras:
          description: 'If it places the camera of a view that has none: keys of a Catmull-Rom
            spline, evenly spaced from `min` to `max`. Those of a periodic parameter lead back
            to the first.'
          type: array
          items:
            $ref: '#/components/schemas/Camera'
        sets_time:
          description: Whether it sets the scene's clock.
          type: boolean
        clock_hours:
          description: 'If it is a time of day: the local clock at `min` and at `max`, in hours.
            Otherwise empty.'
          type: array
          items:
            $ref: '#/components/schemas/Real'
    ParameterKind:
      description: 'Which values a parameter takes. `PARAMETER_KIND_UNSPECIFIED`: What suits
        the thing that it varies: periodic for a full turn, discrete if it has labels, and otherwise
        continuous. `PARAMETER_KIND_CONTINUOUS`: Any from `min` to `max`. `PARAMETER_KIND_PERIODIC`:
        Any at all: `max` is the same as `min`, and the rest repeats. `PARAMETER_KIND_DISCRETE`:
        The whole numbers from `min` to `max`, with nothing between them.'
      type: string
      enum:
      - PARAMETER_KIND_UNSPECIFIED
      - PARAMETER_KIND_CONTINUOUS
      - PARAMETER_KIND_PERIODIC
      - PARAMETER_KIND_DISCRETE
    PickResponse:
      description: What the ray through the pixel's centre meets first. It agrees with the `id`,
        `depth` and `normal` outputs there.
      type: object
      required:
      - hit
      - depth
      properties:
        hit:
          description: If false, the pixel shows the background, and nothing else is set.
          type: boolean
        object:
          description: The object. Its name is empty if it has none.
          allOf:
          - $ref: '#/components/schemas/ObjectInfo'
        position:
          description: The point on its surface, in metres.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        normal:
          description: The unit shading normal there.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        depth:
          description: Distance along the view axis, in metres.
          allOf:
          - $ref: '#/components/schemas/Real'
    QualityPreset:
      description: 'How much work a frame gets. It chooses every setting that a view leaves
        to it. `QUALITY_PRESET_UNSPECIFIED`: While the view changes, the best that the device
        draws in time. At rest and in stills, the best. `QUALITY_PRESET_FAST`: The most frames
        a second. `QUALITY_PRESET_BALANCED`: More samples, and anti-aliasing in motion. `QUALITY_PRESET_BEST`:
        The best picture.'
      type: string
      enum:
      - QUALITY_PRESET_UNSPECIFIED
      - QUALITY_PRESET_FAST
      - QUALITY_PRESET_BALANCED
      - QUALITY_PRESET_BEST
    QualitySettings:
      description: The trade between speed and looks, for all methods at once.
      type: object
      required:
      - preset
      properties:
        preset:
          description: How much work a frame gets.
          allOf:
          - $ref: '#/components/schemas/QualityPreset'
    Real:
      description: A number, or the name of one that JSON cannot hold.
      oneOf:
      - type: number
        format: double
      - type: string
        enum:
        - NaN
        - Infinity
        - -Infinity
    ReferenceSettings:
      description: The path tracer.
      type: object
      properties:
        max_bounces:
          description: The most scattering events on one path. 1 gives direct light only.
          type: integer
          format: int64
          minimum: 0
    RefineSettings:
      description: Accumulation over frames.
      type: object
      required:
      - in_motion
      properties:
        samples:
          description: Samples per pixel of a converged picture. 0 means 16, or 256 in reference
            mode, or what live shadows take to settle.
          type: integer
          format: int64
          minimum: 0
        anti_aliasing:
          description: Samples another point of each pixel in each frame. Without this, edges
            stay jagged.
          type: boolean
        in_motion:
          description: Carries earlier frames along while the view changes, so that edges are
            smooth in motion too. The fast preset leaves this out.
          allOf:
          - $ref: '#/components/schemas/Toggle'
        overscan:
          description: Draws this much wider and higher than the picture, as a share of its
            size, so that what comes into view has a history.
          allOf:
          - $ref: '#/components/schemas/Real'
    Role:
      description: 'What a caller may do. `ROLE_UNSPECIFIED`: Nothing. `ROLE_VIEWER`: List scenes,
        and get stills and video of them. `ROLE_ADMIN`: Also upload, compile and delete scenes.'
      type: string
      enum:
      - ROLE_UNSPECIFIED
      - ROLE_VIEWER
      - ROLE_ADMIN
    SceneInfo:
      description: What a compiled scene holds.
      type: object
      required:
      - name
      - triangles
      - modes
      - parameters
      - shadow_maps
      - pack_bytes
      - cameras
      - animations
      - lamps
      - lamp_names
      - material_names
      properties:
        name:
          description: The stem of the scene's file. A pack does not store it.
          type: string
        triangles:
          description: 'Triangles as drawn: every instance counts.'
          type: integer
          format: int64
          minimum: 0
        bounds:
          description: The box around all geometry, wherever the default animation takes it.
          allOf:
          - $ref: '#/components/schemas/Bounds'
        default_view:
          description: The view that an empty request gets, with every field filled in.
          allOf:
          - $ref: '#/components/schemas/View'
        modes:
          description: The modes that the scene can be drawn in.
          type: array
          items:
            $ref: '#/components/schemas/Mode'
        parameters:
          description: What a viewer may vary.
          type: array
          items:
            $ref: '#/components/schemas/ParameterInfo'
        mesh:
          description: The triangles, materials and textures.
          allOf:
          - $ref: '#/components/schemas/MeshInfo'
        shadow_maps:
          description: The shadow maps and stacks. The first is the map of the default sun.
          type: array
          items:
            $ref: '#/components/schemas/ShadowMapInfo'
        voxel_dag:
          description: The voxel DAG, if there is one.
          allOf:
          - $ref: '#/components/schemas/VoxelDagInfo'
        bake:
          description: The baked lighting, if there is any.
          allOf:
          - $ref: '#/components/schemas/BakeInfo'
        pack_bytes:
          description: The size of the whole pack, in bytes. A pack does not store it.
          type: integer
          format: int64
          minimum: 0
        origin:
          description: 'The point that stored positions count from, so that survey coordinates
            keep their precision. Views and bounds do not: they are in the scene''s own coordinates.'
          allOf:
          - $ref: '#/components/schemas/Vector3'
        cameras:
          description: The file's own cameras.
          type: array
          items:
            $ref: '#/components/schemas/CameraInfo'
        animations:
          description: The file's animations.
          type: array
          items:
            $ref: '#/components/schemas/AnimationInfo'
        lamps:
          description: How many point, spot and directional lamps the file has.
          type: integer
          format: int64
          minimum: 0
        environment:
          description: The environment map, if there is one.
          allOf:
          - $ref: '#/components/schemas/EnvironmentInfo'
        lamp_names:
          description: The names that parameters may call lamps by.
          type: array
          items:
            type: string
        material_names:
          description: The same for materials.
          type: array
          items:
            type: string
        lod:
          description: The levels of detail, if there are any.
          allOf:
          - $ref: '#/components/schemas/LodInfo'
    SettingChoice:
      description: One value of a choice.
      type: object
      required:
      - name
      - number
      - description
      properties:
        name:
          description: As `--set` takes it, such as "pcf". Empty for number 0.
          type: string
        number:
          description: Its number in the enum.
          type: integer
          format: int32
        description:
          description: What it does.
          type: string
    SettingGroup:
      description: The settings of one method.
      type: object
      required:
      - name
      - description
      - mode
      - settings
      properties:
        name:
          description: The field's name in `Settings`, such as "shadow".
          type: string
        description:
          description: What the method does.
          type: string
        mode:
          description: The only mode that it affects, if the group is named after one.
          allOf:
          - $ref: '#/components/schemas/Mode'
        settings:
          description: In the order of their declaration.
          type: array
          items:
            $ref: '#/components/schemas/SettingInfo'
    SettingInfo:
      description: One field of a method's settings.
      type: object
      required:
      - path
      - field_numbers
      - description
      - kind
      - min
      - max
      - default_value
      - choices
      properties:
        path:
          description: As `--set` takes it, such as "shadow.filter_texels".
          type: string
        field_numbers:
          description: The numbers of the fields along that path, from `Settings` down.
          type: array
          items:
            type: integer
            format: int64
            minimum: 0
        description:
          description: What it does, with its unit.
          type: string
        kind:
          description: The values that it takes.
          allOf:
          - $ref: '#/components/schemas/SettingKind'
        min:
          description: The smallest value of an integer or a number.
          allOf:
          - $ref: '#/components/schemas/Real'
        max:
          description: The largest.
          allOf:
          - $ref: '#/components/schemas/Real'
        default_value:
          description: Its value if neither the view nor the scene's default view sets it. A
            switch has 0 or 1.
          allOf:
          - $ref: '#/components/schemas/Real'
        choices:
          description: For a choice. The first is number 0, which leaves it to the server.
          type: array
          items:
            $ref: '#/components/schemas/SettingChoice'
    SettingKind:
      description: 'The values that a setting takes. `SETTING_KIND_UNSPECIFIED`: Never sent.
        `SETTING_KIND_SWITCH`: True or false: a `bool`. `SETTING_KIND_INTEGER`: A whole number:
        a `uint32`. `SETTING_KIND_NUMBER`: Any number: a `float`. `SETTING_KIND_CHOICE`: One
        of `choices`: an enum.'
      type: string
      enum:
      - SETTING_KIND_UNSPECIFIED
      - SETTING_KIND_SWITCH
      - SETTING_KIND_INTEGER
      - SETTING_KIND_NUMBER
      - SETTING_KIND_CHOICE
    Settings:
      description: 'How a view is rendered: one message per method. A field that is not set
        takes the value of the scene''s default view, or else its own default. The viewer shows
        the fields'' comments to its users.'
      type: object
      properties:
        quality:
          description: The trade between speed and looks.
          allOf:
          - $ref: '#/components/schemas/QualitySettings'
        lights:
          description: The sun and the sky.
          allOf:
          - $ref: '#/components/schemas/LightSettings'
        shadow:
          description: The sun's shadow.
          allOf:
          - $ref: '#/components/schemas/ShadowSettings'
        voxel:
          description: Voxel mode.
          allOf:
          - $ref: '#/components/schemas/VoxelSettings'
        reference:
          description: Reference mode.
          allOf:
          - $ref: '#/components/schemas/ReferenceSettings'
        refine:
          description: What a camera at rest converges to.
          allOf:
          - $ref: '#/components/schemas/RefineSettings'
        tone:
          description: Exposure and the tone curve.
          allOf:
          - $ref: '#/components/schemas/ToneSettings'
        background:
          description: What shows where nothing is hit.
          allOf:
          - $ref: '#/components/schemas/BackgroundSettings'
        baked:
          description: Baked mode.
          allOf:
          - $ref: '#/components/schemas/BakedSettings'
        hard_shadows:
          description: Sharp shadows for a sun that the pack holds none for.
          allOf:
          - $ref: '#/components/schemas/HardShadowSettings'
        soft_shadows:
          description: Shadows of a wide sun, drawn live.
          allOf:
          - $ref: '#/components/schemas/SoftShadowSettings'
        lod:
          description: Simpler meshes in the distance.
          allOf:
          - $ref: '#/components/schemas/LodSettings'
        ssdo:
          description: Shadows of the sky, and a bounce of light, over short distances.
          allOf:
          - $ref: '#/components/schemas/SsdoSettings'
        glare:
          description: The glare of a living eye around bright lights.
          allOf:
          - $ref: '#/components/schemas/GlareSettings'
        visibility:
          description: How the triangles in view are found.
          allOf:
          - $ref: '#/components/schemas/VisibilitySettings'
    ShadowFilter:
      description: 'How one frame reads the sun''s shadow map. `SHADOW_FILTER_UNSPECIFIED`:
        The renderer''s choice. `SHADOW_FILTER_NEAREST`: One texel. `SHADOW_FILTER_PCF`: 3x3
        texels, in one shared walk of the tree. `SHADOW_FILTER_HIERARCHICAL`: The same at the
        level of the tree whose cells are about a pixel wide. `SHADOW_FILTER_TRILINEAR`: A blend
        of two such levels.'
      type: string
      enum:
      - SHADOW_FILTER_UNSPECIFIED
      - SHADOW_FILTER_NEAREST
      - SHADOW_FILTER_PCF
      - SHADOW_FILTER_HIERARCHICAL
      - SHADOW_FILTER_TRILINEAR
    ShadowMapInfo:
      description: One compressed shadow map, or several that belong together.
      type: object
      required:
      - resolution
      - bytes
      - unmerged_bytes
      - uncompressed_bytes
      - kind
      - maps
      properties:
        resolution:
          description: The side, in texels.
          type: integer
          format: int64
          minimum: 0
        direction:
          description: The unit direction towards the light; for a stack, its middle. Not set
            for a lamp.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        bytes:
          description: As stored, in bytes.
          type: integer
          format: int64
          minimum: 0
        unmerged_bytes:
          description: As an unmerged quadtree in Scandolo's encoding, in bytes.
          type: integer
          format: int64
          minimum: 0
        uncompressed_bytes:
          description: As a plain map of 32-bit depths, in bytes.
          type: integer
          format: int64
          minimum: 0
        kind:
          description: What it is for.
          allOf:
          - $ref: '#/components/schemas/ShadowMapKind'
        maps:
          description: How many maps it holds.
          type: integer
          format: int64
          minimum: 0
    ShadowMapKind:
      description: 'What a shadow map is for. `SHADOW_MAP_KIND_UNSPECIFIED`: Never sent. `SHADOW_MAP_KIND_SUN`:
        The default sun. `SHADOW_MAP_KIND_SUN_PATH`: A stack for the sun''s path. `SHADOW_MAP_KIND_SOFT`:
        A stack for points on a wide sun. `SHADOW_MAP_KIND_LAMP`: All the maps of one lamp.'
      type: string
      enum:
      - SHADOW_MAP_KIND_UNSPECIFIED
      - SHADOW_MAP_KIND_SUN
      - SHADOW_MAP_KIND_SUN_PATH
      - SHADOW_MAP_KIND_SOFT
      - SHADOW_MAP_KIND_LAMP
    ShadowSettings:
      description: Look-ups in the compressed shadow maps.
      type: object
      required:
      - filter
      properties:
        enabled:
          description: Without shadows, the sun and the lamps reach every surface that faces
            them.
          type: boolean
        filter_texels:
          description: Radius of the filter that shadow edges converge to at rest, in shadow-map
            texels.
          allOf:
          - $ref: '#/components/schemas/Real'
        filter:
          description: The filter within each frame.
          allOf:
          - $ref: '#/components/schemas/ShadowFilter'
        soft:
          description: Uses the pack's soft shadows, if it has any and the sun is where they
            were made for.
          type: boolean
    Size:
      description: The size of a picture.
      type: object
      required:
      - width
      - height
      properties:
        width:
          description: In pixels.
          type: integer
          format: int64
          minimum: 0
        height:
          description: In pixels.
          type: integer
          format: int64
          minimum: 0
    SoftShadowSettings:
      description: Shadows of a sun that is a wide disc, for any direction and for things that
        move.
      type: object
      required:
      - technique
      - show
      properties:
        enabled:
          description: Draws soft shadows live, in place of the pack's. Reference mode then
            has the same sun.
          type: boolean
        radius_degrees:
          description: The angular radius of the sun, in degrees. The real one has 0.27.
          allOf:
          - $ref: '#/components/schemas/Real'
        resolution:
          description: The side of each shadow map, in texels. 0 leaves it to the quality preset.
            It is lowered if one frame's maps would have more texels than 256 of side 1024.
          type: integer
          format: int64
          minimum: 0
        technique:
          description: How the visible share of the sun is found.
          allOf:
          - $ref: '#/components/schemas/SoftShadowTechnique'
        maps_per_frame:
          description: How many points of the sun get a shadow map in each frame. PCSS always
            draws one.
          type: integer
          format: int64
          minimum: 0
        seed_samples:
          description: A pixel with no history starts from a PCSS guess that counts as this
            many samples. With 0 it starts from nothing.
          type: integer
          format: int64
          minimum: 0
        filter:
          description: Smooths pixels that have few samples with their neighbours. What they
            store is not changed.
          type: boolean
        filter_error:
          description: Smoothing ends when a pixel's standard error falls below this share of
            full sunlight.
          allOf:
          - $ref: '#/components/schemas/Real'
        pcss_taps:
          description: How many texels PCSS reads to find blockers, and then again to filter.
          type: integer
          format: int64
          minimum: 0
        show:
          description: Shows how the method works in place of the scene.
          allOf:
          - $ref: '#/components/schemas/SoftShadowShow'
    SoftShadowShow:
      description: 'What the picture shows. `SOFT_SHADOW_SHOW_UNSPECIFIED`: The lit scene. `SOFT_SHADOW_SHOW_AGE`:
        How many samples each pixel has gathered: red for one, through green for 16, to blue
        for 256. `SOFT_SHADOW_SHOW_READS`: How many values each pixel read in this frame: blue
        for 2, through green for 18, to red for 50.'
      type: string
      enum:
      - SOFT_SHADOW_SHOW_UNSPECIFIED
      - SOFT_SHADOW_SHOW_AGE
      - SOFT_SHADOW_SHOW_READS
    SoftShadowTechnique:
      description: 'How the visible share of the sun''s disc is found. `SOFT_SHADOW_TECHNIQUE_UNSPECIFIED`:
        Temporal. `SOFT_SHADOW_TECHNIQUE_TEMPORAL`: Each frame adds a point of the disc to what
        earlier frames found. It converges to the truth. `SOFT_SHADOW_TECHNIQUE_PCSS`: For comparison:
        percentage-closer soft shadows, which guess from one map at the disc''s centre. `SOFT_SHADOW_TECHNIQUE_ONE_FRAME`:
        For comparison: the mean of one frame''s maps, from the same points in every frame.'
      type: string
      enum:
      - SOFT_SHADOW_TECHNIQUE_UNSPECIFIED
      - SOFT_SHADOW_TECHNIQUE_TEMPORAL
      - SOFT_SHADOW_TECHNIQUE_PCSS
      - SOFT_SHADOW_TECHNIQUE_ONE_FRAME
    SsdoMode:
      description: 'What nearby surfaces do to the sky''s light. `SSDO_MODE_UNSPECIFIED`: Coloured
        shadows and a bounce. `SSDO_MODE_NONE`: Nothing. Contact shadows and the other extras
        still work. `SSDO_MODE_AMBIENT`: Grey shadows, whatever part of the sky is hidden (ambient
        occlusion). `SSDO_MODE_DIRECTIONAL`: Coloured shadows: each hidden direction takes its
        own light away. `SSDO_MODE_BOUNCE`: Coloured shadows, and one bounce of light from what
        casts them.'
      type: string
      enum:
      - SSDO_MODE_UNSPECIFIED
      - SSDO_MODE_NONE
      - SSDO_MODE_AMBIENT
      - SSDO_MODE_DIRECTIONAL
      - SSDO_MODE_BOUNCE
    SsdoSettings:
      description: 'Screen-space directional occlusion: the sky''s shadows and a bounce of light,
        from the picture''s own depths.'
      type: object
      required:
      - mode
      - repair
      properties:
        enabled:
          description: Without this, the whole sky lights every surface of mesh and voxel mode.
          type: boolean
        mode:
          description: What nearby surfaces do to the sky's light.
          allOf:
          - $ref: '#/components/schemas/SsdoMode'
        radius_meters:
          description: How far shadows and the bounce reach, in metres. 0 guesses it from the
            scene's shapes.
          allOf:
          - $ref: '#/components/schemas/Real'
        bounce_strength:
          description: Multiplies the bounce.
          allOf:
          - $ref: '#/components/schemas/Real'
        fade:
          description: The outer share of the radius, over which shadows fade out.
          allOf:
          - $ref: '#/components/schemas/Real'
        thickness:
          description: How deep a surface is taken to be, over its distance from the point that
            it shades. Large values draw dark halos.
          allOf:
          - $ref: '#/components/schemas/Real'
        directions:
          description: Directions tested from each point in each frame. 0 follows the quality.
            A point takes no more than 1,024 samples in all.
          type: integer
          format: int64
          minimum: 0
        steps:
          description: Samples along each direction. 0 means 4, or 16 with more layers or cameras.
          type: integer
          format: int64
          minimum: 0
        spacing:
          description: 'Pixels from one shaded point to the next: 1, 2 or 4. 0 follows the quality.'
          type: integer
          format: int64
          minimum: 0
        blur:
          description: Blurs the samples' noise away along each surface.
          type: boolean
        layers:
          description: Depth layers, in mesh mode. More than one find the backs of things, and
            what they hide.
          type: integer
          format: int64
          minimum: 0
        cameras:
          description: Extra cameras, which find what is hidden, edge-on or out of the picture.
          type: integer
          format: int64
          minimum: 0
        camera_distance:
          description: How far they stand from the eye, in radii of the scene's bounding sphere.
          allOf:
          - $ref: '#/components/schemas/Real'
        camera_turn_degrees:
          description: They stand in a ring around the line of sight. This turns the first from
            the right, in degrees.
          allOf:
          - $ref: '#/components/schemas/Real'
        camera_lean_degrees:
          description: Leans their offsets from the eye forwards, in degrees.
          allOf:
          - $ref: '#/components/schemas/Real'
        camera_resolution:
          description: The width and the height of their pictures, in pixels.
          type: integer
          format: int64
          minimum: 0
        repair:
          description: Restores the shadows at the feet of things, which a shadow map's bias
            loses. Left to the renderer, only the maps of the sky's lights and the bounce's
            lights are repaired.
          allOf:
          - $ref: '#/components/schemas/Toggle'
        contact_shadows:
          description: Adds shadows of the sun and the lamps from the picture's own depths,
            as long as the radius.
          type: boolean
        shadow_steps:
          description: Samples towards a light, for the repair and for contact shadows.
          type: integer
          format: int64
          minimum: 0
        sky_lights:
          description: Lights with shadow maps that stand for the sky in each frame, so that
            its shadows reach any distance. Each frame at rest takes new ones. Only for a scene
            with triangles.
          type: integer
          format: int64
          minimum: 0
        bounce_lights:
          description: Lights with shadow maps that carry the sun's first bounce over any distance
            in each frame (instant radiosity). Each frame at rest takes new ones. Only for a
            scene with triangles.
          type: integer
          format: int64
          minimum: 0
        light_resolution:
          description: The side of those lights' maps, in texels.
          type: integer
          format: int64
          minimum: 0
    StreamActivity:
      description: One open stream.
      type: object
      required:
      - number
      - caller
      - scene
      - codec
      - age_seconds
      - frames
      - video_bytes
      - recording
      - idle
      - limited
      properties:
        number:
          description: Tells it from the replica's other streams, for as long as it lasts.
          type: integer
          format: int64
          minimum: 0
        caller:
          description: The name of its token, or "anonymous".
          type: string
        scene:
          description: The scene's name.
          type: string
        codec:
          description: The format of its frames.
          allOf:
          - $ref: '#/components/schemas/Codec'
        size:
          description: The size of its last frame.
          allOf:
          - $ref: '#/components/schemas/Size'
        age_seconds:
          description: Since it opened, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
        frames:
          description: Frames encoded so far.
          type: integer
          format: int64
          minimum: 0
        video_bytes:
          description: Their size, in bytes.
          type: integer
          format: int64
          minimum: 0
        recording:
          description: Whether every view gets a frame.
          type: boolean
        idle:
          description: Whether it holds no buffers and no encoder.
          type: boolean
        limited:
          description: Whether its link holds it below full bitrate.
          type: boolean
    StreamEnded:
      description: The gRPC status that ended a stream.
      type: object
      required:
      - code
      - message
      - retry_after_milliseconds
      properties:
        code:
          description: A gRPC status code; 0 is OK.
          type: integer
          format: int64
          minimum: 0
        message:
          description: The cause, in one sentence.
          type: string
        retry_after_milliseconds:
          description: 'After overload: how long to wait before trying again, in milliseconds.
            Else 0.'
          type: integer
          format: int64
          minimum: 0
    TimeTotal:
      description: How long something has taken, over all the times that it happened.
      type: object
      required:
      - name
      - count
      - seconds
      properties:
        name:
          description: 'For a stage: its name, such as "visibility".'
          type: string
        count:
          description: How often.
          type: integer
          format: int64
          minimum: 0
        seconds:
          description: In all, in seconds.
          allOf:
          - $ref: '#/components/schemas/Real'
    Toggle:
      description: 'A switch that may be left to the renderer. `TOGGLE_UNSPECIFIED`: The renderer''s
        choice. `TOGGLE_ON`: On. `TOGGLE_OFF`: Off.'
      type: string
      enum:
      - TOGGLE_UNSPECIFIED
      - TOGGLE_ON
      - TOGGLE_OFF
    ToneCurve:
      description: 'The curve from exposed light to the display''s range. `TONE_CURVE_UNSPECIFIED`:
        Khronos PBR Neutral. `TONE_CURVE_NEUTRAL`: Khronos PBR Neutral. `TONE_CURVE_LINEAR`:
        None: light above 1 is clipped.'
      type: string
      enum:
      - TONE_CURVE_UNSPECIFIED
      - TONE_CURVE_NEUTRAL
      - TONE_CURVE_LINEAR
    ToneSettings:
      description: The step from linear light to display colours. Float outputs (EXR, NPY) skip
        it.
      type: object
      required:
      - curve
      properties:
        auto_exposure:
          description: Meters each frame, and brightens or darkens it as a camera would.
          type: boolean
        exposure_stops:
          description: Applied on top of the metered exposure, in stops.
          allOf:
          - $ref: '#/components/schemas/Real'
        curve:
          description: The tone curve.
          allOf:
          - $ref: '#/components/schemas/ToneCurve'
    Vector3:
      description: 'A point or a direction in the scene''s coordinates: metres, Y up, right-handed.'
      type: object
      required:
      - x
      - y
      - z
      properties:
        x:
          description: Towards the right.
          allOf:
          - $ref: '#/components/schemas/Real'
        y:
          description: Upwards.
          allOf:
          - $ref: '#/components/schemas/Real'
        z:
          description: Towards the front.
          allOf:
          - $ref: '#/components/schemas/Real'
    View:
      description: All that a viewer chooses. The client holds it, so any replica can resume
        any viewer. What is not set comes from the scene's default view.
      type: object
      required:
      - mode
      - aov
      - parameters
      - time_seconds
      - animation
      properties:
        camera:
          description: The camera. Without an eye, it stands where the whole scene fits the
            picture.
          allOf:
          - $ref: '#/components/schemas/Camera'
        size:
          description: The picture's size; 1280x720 if not set.
          allOf:
          - $ref: '#/components/schemas/Size'
        mode:
          description: The representation to draw.
          allOf:
          - $ref: '#/components/schemas/Mode'
        aov:
          description: What the picture shows.
          allOf:
          - $ref: '#/components/schemas/Aov'
        parameters:
          description: Values of the scene's parameters, by name, each in its own unit and range.
          type: object
          additionalProperties:
            $ref: '#/components/schemas/Real'
        time_seconds:
          description: The scene's clock, in seconds. Animations loop; a static scene looks
            the same at every time.
          allOf:
          - $ref: '#/components/schemas/Real'
        settings:
          description: Rendering settings.
          allOf:
          - $ref: '#/components/schemas/Settings'
        animation:
          description: The one animation to play. Empty plays the first, and each later one
            that moves other things.
          type: string
    VisibilitySettings:
      description: The first stage of mesh and baked mode.
      type: object
      required:
      - source
      properties:
        source:
          description: What finds the nearest triangle of each pixel. The back ends with EGL
            always use that.
          allOf:
          - $ref: '#/components/schemas/VisibilitySource'
    VisibilitySource:
      description: 'What finds the nearest triangle of each pixel on the `cpu` back end. `VISIBILITY_SOURCE_UNSPECIFIED`:
        The rasteriser, unless there are far more triangles than pixels. `VISIBILITY_SOURCE_RASTER`:
        A rasteriser, whose time grows with the triangles in view. `VISIBILITY_SOURCE_RAYS`:
        Embree''s rays, whose time grows with the pixels.'
      type: string
      enum:
      - VISIBILITY_SOURCE_UNSPECIFIED
      - VISIBILITY_SOURCE_RASTER
      - VISIBILITY_SOURCE_RAYS
    VoxelDagInfo:
      description: The voxel DAG.
      type: object
      required:
      - resolution
      - voxels
      - octree_nodes
      - plain_dag_bytes
      - geometry_bytes
      - attribute_bytes
      - offset_bytes
      - color_bytes
      - normal_bytes
      - material_bytes
      - dag_nodes
      - mean_color_error
      - max_color_error
      properties:
        resolution:
          description: Voxels along the scene's longest side.
          type: integer
          format: int64
          minimum: 0
        voxels:
          description: Filled voxels at the finest level.
          type: integer
          format: int64
          minimum: 0
        octree_nodes:
          description: 'Filled cells at all levels: the nodes of the equivalent octree.'
          type: integer
          format: int64
          minimum: 0
        plain_dag_bytes:
          description: As a DAG with 32-bit masks and pointers and 4x4x4 leaves, in bytes.
          type: integer
          format: int64
          minimum: 0
        geometry_bytes:
          description: The topology as stored, attribute offsets aside, in bytes.
          type: integer
          format: int64
          minimum: 0
        attribute_bytes:
          description: Colours and normals as stored, attribute offsets included, in bytes.
          type: integer
          format: int64
          minimum: 0
        offset_bytes:
          description: The part of `attribute_bytes` that the offsets in the topology take.
          type: integer
          format: int64
          minimum: 0
        color_bytes:
          description: The part that colours take.
          type: integer
          format: int64
          minimum: 0
        normal_bytes:
          description: The part that normals take.
          type: integer
          format: int64
          minimum: 0
        material_bytes:
          description: 'The rest: reflectance, emission and object ids.'
          type: integer
          format: int64
          minimum: 0
        dag_nodes:
          description: Distinct nodes, as stored.
          type: integer
          format: int64
          minimum: 0
        voxel_size:
          description: The side of a voxel along each axis, in metres.
          allOf:
          - $ref: '#/components/schemas/Vector3'
        mean_color_error:
          description: How far the stored colours are from the nodes' own, on average, in CIE94
            units.
          allOf:
          - $ref: '#/components/schemas/Real'
        max_color_error:
          description: The same, at most.
          allOf:
          - $ref: '#/components/schemas/Real'
        volume_threshold:
          description: 'For a volume: the least value that was kept, in the file''s own units.'
          allOf:
          - $ref: '#/components/schemas/Real'
    VoxelSettings:
      description: Ray casting in the voxel DAG.
      type: object
      required:
      - shadows
      properties:
        lod_pixels:
          description: A ray stops at the first node narrower than this, in pixels. 0 always
            reaches the finest level.
          allOf:
          - $ref: '#/components/schemas/Real'
        shadows:
          description: Where shadows come from.
          allOf:
          - $ref: '#/components/schemas/VoxelShadows'
        reflections:
          description: Smooth surfaces mirror the scene, and not only the sky.
          type: boolean
        bounce_rays:
          description: Rays for each pixel and frame that gather one bounce of light, and the
            sky's shadows. They accumulate at rest.
          type: integer
          format: int64
          minimum: 0
    VoxelShadows:
      description: 'Where the shadows of voxel mode come from. `VOXEL_SHADOWS_UNSPECIFIED`:
        Shadow maps if the scene has triangles, and otherwise rays. `VOXEL_SHADOWS_MAPS`: The
        shadow maps of mesh mode. `VOXEL_SHADOWS_RAYS`: A ray through the DAG for each pixel
        and light.'
      type: string
      enum:
      - VOXEL_SHADOWS_UNSPECIFIED
      - VOXEL_SHADOWS_MAPS
      - VOXEL_SHADOWS_RAYS
